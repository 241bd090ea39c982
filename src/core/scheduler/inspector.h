/* How a debugger joins a scheduler: it is told of each statement, and may pause the round there.
 *
 * From a round's first pause until its end no other round begins, on any resource, and the
 * program's time stands still: afterwards the epoch of every resource is later by that long. */
#ifndef PLCVM_SCHEDULER_INSPECTOR_H
#define PLCVM_SCHEDULER_INSPECTOR_H

#include <stdatomic.h>

#include "core/scheduler/scheduler.h"

/* Common to all resources, and it outlasts programs. It starts as zeros, but for its setting. */
struct debug_pause {
    bool makes_outputs_safe;
    _Atomic uint32_t interrupted_rounds;
    atomic_bool is_floor_taken; /* of several interrupted rounds, one at a time goes on */
    _Atomic int64_t since;      /* when the floor was last taken */
    _Atomic int64_t total_ns;   /* of the holds that are over */
};

/* Takes NULL too. */
static inline bool debug_pause_is_on(const struct debug_pause *debug_pause)
{
    return debug_pause && debug_pause->interrupted_rounds > 0;
}

struct statement {
    uint32_t line;  /* its entry in the line map */
    uint32_t depth; /* 1 in an instance's body */
    uint32_t self;  /* the address of its function's instance, or 0 */
    uint32_t resource;
    uint64_t call;    /* the same throughout one run of one instance's body */
    uint64_t ordinal; /* its position in the round, from 1. Recordings store these */
    const uint8_t *memory;
};

struct inspector {
    /* Before each statement of a round, by the rules of the scan path. */
    void (*reach)(struct inspector *inspector, struct scheduler *scheduler,
                  const struct statement *statement);
};

/* What the option `hold` does, for a scheduler that was created without. It moves the memory, so it
 * comes before any other use. */
bool scheduler_prepare_inspection(struct scheduler *scheduler, struct debug_pause *debug_pause,
                                  struct error *error);

/* From any thread, for a prepared scheduler, from its next round on. NULL takes the inspector away,
 * which a round under way still uses. */
void scheduler_offer_inspector(struct scheduler *scheduler, struct inspector *inspector);
bool scheduler_is_inspected(const struct scheduler *scheduler);

/* The rest is for `reach`. */

/* Where the round stands, as a fault without a trap. */
void scheduler_locate(const struct scheduler *scheduler, struct fault *place);

/* Has the watchdog interrupt the running task when it next looks, which may be some statements on.
 */
void scheduler_expire_watchdog(struct scheduler *scheduler);

/* Between these two the watchdog does not count, and memory may be used as between rounds. After
 * resuming with `will_halt`, outputs that have been made safe stay so. */
void scheduler_pause(struct scheduler *scheduler);
void scheduler_resume(struct scheduler *scheduler, bool will_halt);

/* While paused. Fails for as long as another resource's interrupted round has the floor. */
bool scheduler_take_floor(struct scheduler *scheduler);

#endif
