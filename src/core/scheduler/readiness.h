/* Decides which tasks run in a round, and in what order. Times count from the epoch. */
#ifndef PLCVM_SCHEDULER_READINESS_H
#define PLCVM_SCHEDULER_READINESS_H

#include "core/scheduler/grid.h"
#include "model/program/program.h"

#define READINESS_NO_SLOT INT64_C(-1)

struct task_timing {
    const struct task *task;
    struct grid grid;
    bool single;         /* as last sampled */
    bool has_edge;       /* see readiness_set_edge */
    uint64_t suppressed; /* slots that a TRUE SINGLE input has held back since the last slot ran */
    /* The remaining members describe the activation that readiness_collect last found. */
    int64_t waiting_since;
    int64_t slot_time; /* or READINESS_NO_SLOT, for an edge or a freewheeling task */
    uint64_t skipped;
};

static inline bool readiness_sample_single(const struct task *task, const uint8_t *memory)
{
    uint8_t bits = 0;
    for (uint32_t i = 0; i < task->single.size; i++)
        bits |= memory[task->single.offset + i];
    return (bits & task->single_mask) != 0;
}

/* Restarts the task's grid and samples its SINGLE input, so that an input that starts TRUE does not
 * count as a rising edge. */
void readiness_reset(struct task_timing *timing, const uint8_t *memory);

/* Continues from the same task in the previous program. The grid is kept if the interval is
 * unchanged, and the last sample of SINGLE is kept if that input has the same value in both.
 * Returns whether the grid was kept. */
bool readiness_inherit(struct task_timing *timing, const uint8_t *memory,
                       const struct task_timing *previous, const uint8_t *previous_memory);

/* Makes the next readiness_collect find a rising edge, or none, whatever the input is by then. */
void readiness_set_edge(struct task_timing *timing, const uint8_t *memory, bool has_edge);

/* Advances the task to `now`. Returns whether it is to run. */
static inline bool readiness_collect(struct task_timing *timing, const uint8_t *memory, int64_t now)
{
    const struct task *task = timing->task;
    bool edge = false;
    if (task->single.size > 0) {
        const bool single = readiness_sample_single(task, memory);
        edge = (single && !timing->single) || timing->has_edge;
        timing->has_edge = false;
        timing->single = single;
    }
    if (task->kind == TASK_CYCLIC && now >= timing->grid.next_due) {
        /* The grid advances even while a TRUE SINGLE input suppresses the task, so that those slots
         * do not count as skipped. */
        const int64_t first_due = timing->grid.next_due;
        const struct grid_step step = grid_advance(timing->grid, now);
        timing->grid.next_due = step.next.next_due;
        if (!timing->single) {
            timing->waiting_since = first_due;
            timing->slot_time = step.slot_time;
            timing->skipped = step.skipped;
            return true;
        }
        timing->suppressed += step.skipped + 1;
    }
    timing->waiting_since = now;
    timing->slot_time = READINESS_NO_SLOT;
    timing->skipped = 0;
    return task->kind == TASK_FREEWHEELING || edge;
}

/* Whether the task will ever run again if its SINGLE input stays as it is now. */
bool readiness_possible(const struct task_timing *timing, const uint8_t *memory);

/* Sorts tasks into running order: by priority, then longest waiting first, then by order of
 * declaration. `spare` is scratch space as long as `ready`. */
void readiness_sort(struct task_timing **ready, struct task_timing **spare, uint32_t count);

#endif
