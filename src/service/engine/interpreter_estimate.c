#include "service/engine/interpreter_estimate.h"

#include "base/time_text.h"

/* The interpreter usually takes under 10 times as long as native code, and up to 20 times in tight
 * loops. The usual scan gets a margin on top of that. The longest gets none, since it includes cold
 * caches and the host's pauses, which the interpreter does not multiply. */
enum {
    USUAL_SLOWDOWN = 30,
    LONGEST_SLOWDOWN = 10,
};

static double interpreted_ns(struct scan_times times)
{
    const double usual = (double)times.usual_ns * USUAL_SLOWDOWN;
    const double longest = (double)times.longest_ns * LONGEST_SLOWDOWN;
    return usual > longest ? usual : longest;
}

static bool keeps_watchdog(const struct task *task, struct scan_times times, int64_t watchdog_ns,
                           struct error *reason)
{
    const int64_t limit = task->watchdog_ns > 0 ? task->watchdog_ns : watchdog_ns;
    return limit == 0 || interpreted_ns(times) < (double)limit ||
           error_set(reason, NULL,
                     "the interpreter could take %.2fms for task %s, whose watchdog is %gms",
                     interpreted_ns(times) / NS_PER_MS, task->name, (double)limit / NS_PER_MS);
}

/* All tasks of a resource may be due at once, and then the round must fit every interval. */
static bool keeps_interval(const struct task *task, double round_ns, struct error *reason)
{
    return task->interval_ns == 0 || round_ns < (double)task->interval_ns ||
           error_set(
               reason, NULL,
               "the interpreter could take %.2fms for a round with task %s, whose interval is %gms",
               round_ns / NS_PER_MS, task->name, (double)task->interval_ns / NS_PER_MS);
}

bool interpreter_keeps_up(const struct program *program, const struct scan_times times[],
                          int64_t watchdog_ns, struct error *reason)
{
    double round_ns[PROGRAM_MAX_RESOURCES] = {0};
    double load = 0;
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        if (!task->enabled)
            continue;
        if (!keeps_watchdog(task, times[i], watchdog_ns, reason))
            return false;
        round_ns[task->resource] += interpreted_ns(times[i]);
        if (task->interval_ns > 0)
            load += (double)times[i].usual_ns * USUAL_SLOWDOWN / (double)task->interval_ns;
    }
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        if (task->enabled && !keeps_interval(task, round_ns[task->resource], reason))
            return false;
    }
    /* Resources, and the priorities that preemption makes into resources, may share one CPU. */
    return load < 1 ||
           error_set(reason, NULL, "the interpreter could need %.0f%% of a CPU", load * 100);
}
