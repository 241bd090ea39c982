/* An application's ATTACHMENT_NATIVE, through which its dispatch threads are given native code. */
#ifndef PLCVM_RUNTIME_NATIVE_ATTACHMENT_H
#define PLCVM_RUNTIME_NATIVE_ATTACHMENT_H

#include <stdatomic.h>

#include "core/runtime/application.h"

struct native_attachment {
    struct attachment base;
    _Atomic(const struct native_code *) offered; /* set once; it outlives this */
    atomic_bool is_interpreter_forced;
    _Atomic(const struct native_code *) in_use[PROGRAM_MAX_RESOURCES];
};

/* These three also accept an application that has no such attachment. */

/* Switches the resource to the engine that it should have. Its dispatch thread calls this between
 * two rounds. */
void native_attachment_apply(struct application *application, uint32_t resource);

/* Keeps every resource on the interpreter, as a debugger needs, from its next round until this is
 * called with false. Any thread may call this, and the setting survives an online change. */
void native_attachment_force_interpreter(struct application *application,
                                         bool is_interpreter_forced);

/* Returns how many resources run native code now. */
uint32_t native_attachment_users(const struct application *application);

/* The function for the attachment's `take_over` member. */
void native_attachment_take_over(struct attachment *attachment, struct attachment *previous);

#endif
