#include "core/scheduler/task_slots.h"

#include "core/scheduler/scheduler_state.h"

/* Returns the length of the debugger's pauses that have yet to be added to the epoch. That happens
 * only after the paused round's commit. */
static int64_t pending_pause_ns(const struct scheduler *scheduler)
{
    const struct debug_pause *pause = scheduler->options.debug_pause;
    if (!pause)
        return 0;
    const int64_t ended_ns = pause->total_ns - scheduler->paused_ns;
    return pause->has_owner ? ended_ns + clock_now(scheduler->options.clock) - pause->since
                            : ended_ns;
}

struct task_slots task_slots_of(const struct scheduler *scheduler, uint32_t task)
{
    struct task_slots slots = {SCHEDULER_NEVER, SCHEDULER_NEVER};
    const struct task_timing *timing = &scheduler->tasks[task].timing;
    if (scheduler_state(scheduler) != SCHEDULER_RUNNING)
        return slots;
    if (timing->slot_time != READINESS_NO_SLOT)
        slots.served_ns = scheduler->epoch + timing->slot_time;
    slots.next_ns = scheduler->epoch + pending_pause_ns(scheduler) + timing->grid.next_due;
    return slots;
}
