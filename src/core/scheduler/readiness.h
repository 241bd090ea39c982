/* Decides which tasks run in a round, and in what order. Times count from the epoch. */
#ifndef PLCVM_SCHEDULER_READINESS_H
#define PLCVM_SCHEDULER_READINESS_H

#include "core/scheduler/grid.h"
#include "model/program/program.h"

#define READINESS_NO_SLOT INT64_C(-1)

struct task_timing {
    const struct task *task;
    struct grid grid;
    bool single; /* as last sampled */
    /* Of the activation that readiness_collect found: */
    int64_t waiting_since;
    int64_t slot_time; /* or READINESS_NO_SLOT, for an edge or a freewheeling task */
    uint64_t skipped;
};

/* Lays the grid and samples SINGLE, so that an input that starts TRUE is no edge. */
void readiness_reset(struct task_timing *timing, const uint8_t *memory);

/* Goes on from where the same task of the previous program stands, as far as its interval and the
 * value of its SINGLE input are the same. */
void readiness_inherit(struct task_timing *timing, const uint8_t *memory,
                       const struct task_timing *previous, const uint8_t *previous_memory);

/* Advances the task to `now`. Returns whether it is to run. */
bool readiness_collect(struct task_timing *timing, const uint8_t *memory, int64_t now);

/* Whether it will run at some time, if its SINGLE input stays as it is now. */
bool readiness_possible(const struct task_timing *timing, const uint8_t *memory);

/* By priority, then longest waiting, then place in the program. `spare` is as long as `ready`. */
void readiness_sort(struct task_timing **ready, struct task_timing **spare, uint32_t count);

#endif
