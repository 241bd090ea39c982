/* An application's ATTACHMENT_DEBUGGER. It holds the breakpoints and the debug hook that pauses the
 * dispatch threads. Only the thread that owns the runtime calls these functions, except that the
 * thread that makes the application calls debug_attachment_add. */
#ifndef PLCVM_RUNTIME_DEBUG_ATTACHMENT_H
#define PLCVM_RUNTIME_DEBUG_ATTACHMENT_H

#include "core/debug/stop.h"
#include "core/runtime/dispatch.h"

struct debug_attachment;

/* Does nothing for an application whose `debug_pause` is NULL. */
bool debug_attachment_add(struct application *application, struct error *error);
struct debug_attachment *debug_attachment_of(const struct application *application);

/* Installs the debug hook, which takes effect at each resource's next round. */
void debug_attachment_open(struct debug_attachment *debug, const struct dispatch_group *group);
/* Removes the hook and the breakpoints, and resumes any round that is paused. */
void debug_attachment_close(struct debug_attachment *debug);
bool debug_attachment_is_open(const struct debug_attachment *debug);

struct breakpoints *debug_attachment_breakpoints(const struct debug_attachment *debug);

/* Asks for a stop at the next statement that any resource runs. */
void debug_attachment_pause(struct debug_attachment *debug);

/* Returns where a round is paused, or NULL if none is. `number` is different for each stop. */
const struct stop *debug_attachment_stop(const struct debug_attachment *debug, uint64_t *number);
void debug_attachment_resume(struct debug_attachment *debug, enum stepping_kind kind);

#endif
