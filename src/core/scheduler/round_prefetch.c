/* Brings into the caches what a round uses before its first task starts. A thread that has slept
 * finds little of it there, and the misses would take longer than the work. */
#include "base/prefetch.h"
#include "core/scheduler/probe.h"
#include "core/scheduler/record_hook.h"
#include "core/scheduler/scheduler_state.h"

enum {
    ROUND_CODE_BYTES = 4096, /* about the size of scheduler_run_round */
    MOST_TASKS = 16,         /* so that this stays brief */
};

static void prefetch_hooks(const struct scheduler *scheduler)
{
    struct io_hooks *io_hooks = scheduler->io_hooks;
    if (io_hooks && io_hooks->prefetch)
        io_hooks->prefetch(io_hooks, scheduler->resource);
    const struct record_hook *record_hook = scheduler->record_hook;
    if (record_hook && record_hook->prefetch) {
        prefetch_function(record_hook_begin_round);
        record_hook->prefetch(record_hook);
    }
    if (scheduler->probe) {
        prefetch_function(probe_wake);
        prefetch_function(probe_begin_round);
        prefetch_object(scheduler->probe);
        prefetch_object(scheduler->probe->is_wanted);
    }
}

void round_prefetch(const struct scheduler *scheduler)
{
    prefetch_object(scheduler);
    prefetch_object(scheduler->program);
    prefetch_range((uintptr_t)scheduler->ready, PREFETCH_LINE_BYTES);
    for (uint32_t i = 0; i < scheduler->enabled_count && i < MOST_TASKS; i++) {
        const struct task_timing *timing = scheduler->enabled[i];
        prefetch_range((uintptr_t)timing, offsetof(struct task_state, stats));
        prefetch_object(timing->task);
    }
    prefetch_range((uintptr_t)scheduler_run_round, ROUND_CODE_BYTES);
    prefetch_hooks(scheduler);
}
