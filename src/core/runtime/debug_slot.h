/* An application's ATTACHMENT_DEBUGGER: the inspector that pauses its dispatch threads, and the
 * handshake with the runtime's owner, who makes every call here but the first. */
#ifndef PLCVM_RUNTIME_DEBUG_SLOT_H
#define PLCVM_RUNTIME_DEBUG_SLOT_H

#include "core/debug/stop.h"
#include "core/runtime/dispatch.h"

struct debug_slot;

/* Does nothing for an application without a hold. */
bool debug_slot_attach(struct application *application, struct error *error);
struct debug_slot *debug_slot_of(const struct application *application);

/* Has the statements announced from each resource's next round on. */
void debug_slot_open(struct debug_slot *slot, const struct dispatch_group *group);
/* Removes the breakpoints, and lets whatever is paused go on. */
void debug_slot_close(struct debug_slot *slot);
bool debug_slot_is_open(const struct debug_slot *slot);

struct breakpoints *debug_slot_breakpoints(const struct debug_slot *slot);

/* Asks for a stop at the next statement that any resource runs. */
void debug_slot_pause(struct debug_slot *slot);

/* Where a round stands and waits, or NULL. `number` tells one stop from the next. */
const struct stop *debug_slot_stop(const struct debug_slot *slot, uint64_t *number);
void debug_slot_resume(struct debug_slot *slot, enum stride_kind kind);

#endif
