/* The interface between a scheduler and a debugger. The debugger's hook is called before each
 * statement, and may pause the round there.
 *
 * From a round's first pause until its end, no other round begins on any resource, and the
 * program's time stands still. Afterwards the epoch of every resource is later by that long. */
#ifndef PLCVM_SCHEDULER_DEBUG_HOOK_H
#define PLCVM_SCHEDULER_DEBUG_HOOK_H

#include <stdatomic.h>

#include "core/scheduler/scheduler.h"

/* The state of debug pauses, which all resources share and which outlasts online changes. It starts
 * as zeros, except for the setting `makes_outputs_safe`. */
struct debug_pause {
    bool makes_outputs_safe;
    _Atomic uint32_t interrupted_rounds;
    /* Several resources may be paused at once. Only the one that owns the pause is shown to the
     * debugger and stepped. */
    atomic_bool has_owner;
    _Atomic int64_t since;    /* when the pause last got an owner */
    _Atomic int64_t total_ns; /* the length of all the pauses that have ended */
};

/* Whether any round has been paused and has not ended yet. `debug_pause` may be NULL. */
static inline bool debug_pause_is_on(const struct debug_pause *debug_pause)
{
    return debug_pause && debug_pause->interrupted_rounds > 0;
}

/* The statement that is about to run. */
struct statement {
    uint32_t line;  /* its entry in the line map */
    uint32_t depth; /* 1 in an instance's body */
    uint32_t self;  /* the address of its function's instance, or 0 */
    uint32_t resource;
    uint64_t call;    /* the same throughout one run of one instance's body */
    uint64_t ordinal; /* its position in the round, from 1; recordings store it */
    const uint8_t *memory;
};

struct debug_hook {
    /* Called before each statement of a round. It must not allocate, format or log. */
    void (*before_statement)(struct debug_hook *debug_hook, struct scheduler *scheduler,
                             const struct statement *statement);
};

/* Has the effect of the option `debug_pause` on a scheduler that was created without it. This
 * reallocates program memory, so it must come before any other use of the scheduler. */
bool scheduler_prepare_debugging(struct scheduler *scheduler, struct debug_pause *debug_pause,
                                 struct error *error);

/* Sets the hook of a prepared scheduler, from its next round on. Any thread may call this. NULL
 * removes the hook, but a round that is under way goes on using it. */
void scheduler_set_debug_hook(struct scheduler *scheduler, struct debug_hook *debug_hook);
bool scheduler_has_debug_hook(const struct scheduler *scheduler);

/* The remaining functions may be called only from within the hook. */

/* Describes the current position and call stack of the round, as a fault without a trap. */
void scheduler_locate(const struct scheduler *scheduler, struct fault *place);

/* Makes the watchdog interrupt the running task at its next check, which may be some statements
 * later. */
void scheduler_expire_watchdog(struct scheduler *scheduler);

/* These begin and end a pause. During it the watchdog does not count, and memory may be used as it
 * is between rounds. If `will_halt` is set, the outputs are made safe and stay so. */
void scheduler_pause(struct scheduler *scheduler);
void scheduler_resume(struct scheduler *scheduler, bool will_halt);

/* Makes this paused round the owner of the pause until the round ends. Returns false while another
 * resource's round is the owner. */
bool scheduler_own_pause(struct scheduler *scheduler);

#endif
