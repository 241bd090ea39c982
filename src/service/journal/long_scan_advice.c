#include "service/journal/long_scan_advice.h"

#include <stdio.h>

static const char *remedy(const struct program *program, const struct task *skipper,
                          const struct task *blocker)
{
    if (program->is_preemptive)
        return "a more urgent PRIORITY would let it interrupt that task";
    if (skipper->priority < blocker->priority)
        return "realtime.preemption: true would let it interrupt that task";
    return "a more urgent PRIORITY and realtime.preemption: true would let it interrupt that task";
}

struct long_scan_advice long_scan_advise(const struct program *program, const struct task *skipper,
                                         const struct task_stats *stats)
{
    struct long_scan_advice advice = {.scan_ns = atomic_load(&stats->delaying_scan_ns)};
    if (advice.scan_ns == 0)
        return advice;
    const struct task *blocker = &program->tasks.items[atomic_load(&stats->delayed_by)];
    advice.task = blocker->name;
    snprintf(advice.text, sizeof advice.text, "it waited for a %.3fms scan of task %.128s; %s",
             (double)advice.scan_ns / NS_PER_MS, blocker->name, remedy(program, skipper, blocker));
    return advice;
}
