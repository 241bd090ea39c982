/* An application's ATTACHMENT_NATIVE, through which its dispatch threads are given native code. */
#ifndef PLCVM_RUNTIME_NATIVE_SLOT_H
#define PLCVM_RUNTIME_NATIVE_SLOT_H

#include <stdatomic.h>

#include "core/runtime/application.h"

struct native_slot {
    struct attachment attachment;
    _Atomic(const struct native_code *) offered; /* set once; it outlives this */
    atomic_bool is_held;
    _Atomic(const struct native_code *) in_use[PROGRAM_MAX_RESOURCES];
};

/* These three also accept an application that has no such attachment. */

/* Switches the resource to the engine that it should have. Its dispatch thread calls this between
 * two rounds. */
void native_slot_apply(struct application *application, uint32_t resource);

/* Keeps every resource on the interpreter, as a debugger needs, from its next round until this is
 * called with false. Any thread may call this, and the setting survives an online change. */
void native_slot_hold(struct application *application, bool is_held);

/* Returns how many resources run native code now. */
uint32_t native_slot_users(const struct application *application);

/* The function for the attachment's `take_over` member. */
void native_slot_take_over(struct attachment *attachment, struct attachment *previous);

#endif
