/* An application's ATTACHMENT_NATIVE: where its dispatch threads find native code. */
#ifndef PLCVM_RUNTIME_NATIVE_SLOT_H
#define PLCVM_RUNTIME_NATIVE_SLOT_H

#include <stdatomic.h>

#include "core/runtime/application.h"

struct native_slot {
    struct attachment attachment;
    _Atomic(const struct native_code *) offered; /* set once; it lasts as long as the slot */
    atomic_bool is_held;
    _Atomic(const struct native_code *) in_use[PROGRAM_MAX_RESOURCES];
};

/* Each of these does with an application that has no slot, too. */

/* On the scan path, between two rounds: gives the resource the engine that it should have. */
void native_slot_apply(struct application *application, uint32_t resource);

/* From any thread. Keeps every resource on the interpreter from its next round until this is
 * called with false, as a debugger needs. An online change inherits the hold. */
void native_slot_hold(struct application *application, bool is_held);

/* How many resources run native code now. */
uint32_t native_slot_users(const struct application *application);

/* The attachment's take_over. */
void native_slot_take_over(struct attachment *attachment, struct attachment *previous);

#endif
