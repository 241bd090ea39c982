/* Finds the long scan that has made another task skip slots, so that the user can be told. */
#include "core/scheduler/scheduler_state.h"

/* The scheduler that runs a task, if that task's scans keep those of `scheduler` from starting. */
static const struct scheduler *find_blocker(const struct scheduler *scheduler, uint32_t task)
{
    const uint32_t resource = scheduler->program->tasks.items[task].resource;
    const struct scheduler_options *options = &scheduler->options;
    if (resource == scheduler->resource)
        return scheduler;
    const bool blocks = options->schedulers && !scheduler->program->is_preemptive &&
                        exchange_connects(options->exchange, scheduler->resource, resource);
    return blocks ? options->schedulers[resource] : NULL;
}

/* A scan is named only if it alone filled a whole interval of the wait. */
void long_scan_find(const struct scheduler *scheduler, struct task_state *skipper, int64_t start_ns)
{
    const int64_t due_ns = scheduler->telemetry_epoch + skipper->timing.waiting_since;
    int64_t longest_ns = skipper->timing.task->interval_ns - 1;
    for (uint32_t i = 0; i < scheduler->program->tasks.count; i++) {
        const struct scheduler *blocker = find_blocker(scheduler, i);
        if (!blocker || &blocker->tasks[i] == skipper)
            continue;
        const struct task_stats *stats = &blocker->tasks[i].stats;
        const int64_t end_ns = atomic_load(&stats->last_end_ns);
        const uint64_t length_ns = atomic_load(&stats->exec_last_ns);
        const int64_t begin_ns = end_ns - (int64_t)length_ns;
        const int64_t overlap_ns =
            (end_ns < start_ns ? end_ns : start_ns) - (begin_ns > due_ns ? begin_ns : due_ns);
        if (overlap_ns <= longest_ns)
            continue;
        longest_ns = overlap_ns;
        atomic_store(&skipper->stats.delayed_by, i);
        atomic_store(&skipper->stats.delaying_scan_ns, length_ns);
    }
}
