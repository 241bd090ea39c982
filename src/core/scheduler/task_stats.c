#include "core/scheduler/task_stats.h"

#include <stddef.h>

const uint32_t task_stats_bounds_ns[LATENESS_BOUNDS] = {
    5000,    10000,   25000,    50000,    100000,   250000,    500000,    1000000,
    2500000, 5000000, 10000000, 25000000, 50000000, 100000000, 1000000000};

static uint64_t get(const _Atomic uint64_t *counter)
{
    return atomic_load_explicit(counter, memory_order_relaxed);
}

static void set(_Atomic uint64_t *counter, uint64_t value)
{
    atomic_store_explicit(counter, value, memory_order_relaxed);
}

uint64_t task_stats_bucket_top(size_t bucket)
{
    if (bucket < LATENESS_STEPS)
        return bucket;
    if (bucket == LATENESS_BUCKETS - 1)
        return UINT64_MAX;
    const size_t shift = bucket / LATENESS_STEPS - 1;
    return ((uint64_t)(bucket - shift * LATENESS_STEPS + 1) << shift) - 1;
}

void task_stats_reset(struct task_stats *stats)
{
    set(&stats->scans, 0);
    set(&stats->overruns, 0);
    set(&stats->skipped_slots, 0);
    set(&stats->exec_last_ns, 0);
    set(&stats->exec_max_ns, 0);
    set(&stats->exec_total_ns, 0);
    set(&stats->delaying_scan_ns, 0);
    atomic_store(&stats->drift_ns, 0);
    set(&stats->lateness_max_ns, 0);
    set(&stats->lateness_total_ns, 0);
    for (size_t i = 0; i <= LATENESS_BOUNDS; i++)
        set(&stats->lateness_by_bound[i], 0);
    for (size_t i = 0; i < LATENESS_BUCKETS; i++)
        set(&stats->lateness[i], 0);
}

void task_stats_copy(struct task_stats *to, const struct task_stats *from)
{
    set(&to->scans, get(&from->scans));
    set(&to->overruns, get(&from->overruns));
    set(&to->skipped_slots, get(&from->skipped_slots));
    set(&to->exec_last_ns, get(&from->exec_last_ns));
    set(&to->exec_max_ns, get(&from->exec_max_ns));
    set(&to->exec_total_ns, get(&from->exec_total_ns));
    atomic_store(&to->drift_ns, atomic_load(&from->drift_ns));
    set(&to->lateness_max_ns, get(&from->lateness_max_ns));
    set(&to->lateness_total_ns, get(&from->lateness_total_ns));
    for (size_t i = 0; i <= LATENESS_BOUNDS; i++)
        set(&to->lateness_by_bound[i], get(&from->lateness_by_bound[i]));
    for (size_t i = 0; i < LATENESS_BUCKETS; i++)
        set(&to->lateness[i], get(&from->lateness[i]));
}

static uint64_t percentile(const uint64_t counts[LATENESS_BUCKETS], uint64_t total,
                           uint64_t percent, uint64_t largest)
{
    const uint64_t rank = (total * percent + 99) / 100;
    uint64_t seen = counts[0];
    size_t bucket = 0;
    while (seen < rank)
        seen += counts[++bucket];
    return task_stats_bucket_top(bucket) < largest ? task_stats_bucket_top(bucket) : largest;
}

struct task_summary task_stats_summarise(const struct task_stats *stats)
{
    uint64_t counts[LATENESS_BUCKETS];
    uint64_t total = 0;
    for (size_t i = 0; i < LATENESS_BUCKETS; i++) {
        counts[i] = get(&stats->lateness[i]);
        total += counts[i];
    }
    struct task_summary summary = {
        .scans = get(&stats->scans),
        .overruns = get(&stats->overruns),
        .skipped_slots = get(&stats->skipped_slots),
        .exec_last_ns = get(&stats->exec_last_ns),
        .exec_max_ns = get(&stats->exec_max_ns),
        .lateness_max_ns = get(&stats->lateness_max_ns),
        .drift_ns = atomic_load(&stats->drift_ns),
    };
    summary.exec_mean_ns = summary.scans > 0 ? get(&stats->exec_total_ns) / summary.scans : 0;
    summary.lateness_p50_ns = percentile(counts, total, 50, summary.lateness_max_ns);
    summary.lateness_p99_ns = percentile(counts, total, 99, summary.lateness_max_ns);
    return summary;
}
