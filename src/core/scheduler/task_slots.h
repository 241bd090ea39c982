/* Tells where a cyclic task stands on its grid, for I/O that moves with its scans. */
#ifndef PLCVM_SCHEDULER_TASK_SLOTS_H
#define PLCVM_SCHEDULER_TASK_SLOTS_H

#include "core/scheduler/scheduler.h"

/* Times are on the scheduling clock. */
struct task_slots {
    /* The slot that the task served in the current round, or SCHEDULER_NEVER if it served none. */
    int64_t served_ns;
    /* Its next slot, or SCHEDULER_NEVER unless the scheduler is running. */
    int64_t next_ns;
};

/* Only the thread that drives the scheduler may call this. The task must be an enabled cyclic one
 * of its resource. */
struct task_slots task_slots_of(const struct scheduler *scheduler, uint32_t task);

#endif
