/* An application's ATTACHMENT_DEBUGGER. It holds the breakpoints and the debug hook that pauses the
 * dispatch threads. Only the thread that owns the runtime calls these functions, except that the
 * thread that makes the application calls debug_slot_attach. */
#ifndef PLCVM_RUNTIME_DEBUG_SLOT_H
#define PLCVM_RUNTIME_DEBUG_SLOT_H

#include "core/debug/stop.h"
#include "core/runtime/dispatch.h"

struct debug_slot;

/* Does nothing for an application whose `debug_pause` is NULL. */
bool debug_slot_attach(struct application *application, struct error *error);
struct debug_slot *debug_slot_of(const struct application *application);

/* Installs the debug hook, which takes effect at each resource's next round. */
void debug_slot_open(struct debug_slot *slot, const struct dispatch_group *group);
/* Removes the hook and the breakpoints, and resumes any round that is paused. */
void debug_slot_close(struct debug_slot *slot);
bool debug_slot_is_open(const struct debug_slot *slot);

struct breakpoints *debug_slot_breakpoints(const struct debug_slot *slot);

/* Asks for a stop at the next statement that any resource runs. */
void debug_slot_pause(struct debug_slot *slot);

/* Returns where a round is paused, or NULL if none is. `number` is different for each stop. */
const struct stop *debug_slot_stop(const struct debug_slot *slot, uint64_t *number);
void debug_slot_resume(struct debug_slot *slot, enum stride_kind kind);

#endif
