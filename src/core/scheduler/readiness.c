#include "core/scheduler/readiness.h"

#include <string.h>

void readiness_reset(struct task_timing *timing, const uint8_t *memory)
{
    timing->grid = (struct grid){.interval = timing->task->interval_ns};
    timing->suppressed = 0;
    timing->has_edge = false;
    timing->single = readiness_sample_single(timing->task, memory);
}

bool readiness_inherit(struct task_timing *timing, const uint8_t *memory,
                       const struct task_timing *previous, const uint8_t *previous_memory)
{
    if (!previous->task->enabled)
        return false;
    if (timing->task->single.size > 0 &&
        readiness_sample_single(timing->task, memory) ==
            readiness_sample_single(previous->task, previous_memory))
        timing->single = previous->single;
    if (timing->task->interval_ns != previous->task->interval_ns)
        return false;
    timing->grid = previous->grid;
    timing->suppressed = previous->suppressed;
    return true;
}

void readiness_set_edge(struct task_timing *timing, const uint8_t *memory, bool has_edge)
{
    timing->single = readiness_sample_single(timing->task, memory);
    timing->has_edge = has_edge;
}

bool readiness_possible(const struct task_timing *timing, const uint8_t *memory)
{
    return readiness_sample_single(timing->task, memory) ? !timing->single
                                                         : timing->task->kind != TASK_EVENT;
}

static bool runs_before(const struct task_timing *a, const struct task_timing *b)
{
    if (a->task->priority != b->task->priority)
        return a->task->priority < b->task->priority;
    if (a->waiting_since != b->waiting_since)
        return a->waiting_since < b->waiting_since;
    return a->task < b->task;
}

/* A merge sort, because qsort may allocate. It takes linear time on a list already in order. */
void readiness_sort(struct task_timing **ready, struct task_timing **spare, uint32_t count)
{
    if (count < 2)
        return;
    const uint32_t half = count / 2;
    readiness_sort(ready, spare, half);
    readiness_sort(ready + half, spare, count - half);
    if (runs_before(ready[half - 1], ready[half]))
        return;
    memcpy(spare, ready, half * sizeof(struct task_timing *));
    for (uint32_t left = 0, right = half, out = 0; left < half; out++)
        ready[out] = right < count && runs_before(ready[right], spare[left]) ? ready[right++]
                                                                             : spare[left++];
}
