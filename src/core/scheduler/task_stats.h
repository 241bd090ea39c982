/* The timing statistics of a task. The dispatch thread writes them, and any thread may read them
 * meanwhile. */
#ifndef PLCVM_SCHEDULER_TASK_STATS_H
#define PLCVM_SCHEDULER_TASK_STATS_H

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

enum {
    LATENESS_STEP_BITS = 5,
    /* The buckets in each power of two. With 32, a percentile is at most 3 % high. */
    LATENESS_STEPS = 1 << LATENESS_STEP_BITS,
    LATENESS_BUCKETS = 32 * LATENESS_STEPS,
    LATENESS_BOUNDS = 15,
};

/* The bounds of a second, coarse histogram. Monitoring systems want round numbers, which the edges
 * of the fine buckets are not. */
extern const uint32_t task_stats_bounds_ns[LATENESS_BOUNDS];

struct task_stats {
    _Atomic uint64_t scans;
    _Atomic uint64_t overruns;
    _Atomic uint64_t skipped_slots;
    _Atomic uint64_t exec_last_ns;
    _Atomic uint64_t exec_max_ns;
    _Atomic uint64_t exec_total_ns;
    _Atomic int64_t last_end_ns; /* on the telemetry clock */
    /* The last scan of another task that made this one skip slots: its length, which is 0 if there
     * was none, and that task's index. An online change clears them, as indexes change. */
    _Atomic uint64_t delaying_scan_ns;
    _Atomic uint32_t delayed_by;
    _Atomic int64_t drift_ns; /* see drift.h */
    _Atomic uint64_t lateness_max_ns;
    _Atomic uint64_t lateness_total_ns;
    /* Each scan is counted under the first bound that its lateness does not exceed. */
    _Atomic uint64_t lateness_by_bound[LATENESS_BOUNDS + 1];
    _Atomic uint64_t lateness[LATENESS_BUCKETS];
};

struct task_summary {
    uint64_t scans;
    uint64_t overruns;
    uint64_t skipped_slots;
    uint64_t exec_last_ns;
    uint64_t exec_mean_ns;
    uint64_t exec_max_ns;
    uint64_t lateness_p50_ns;
    uint64_t lateness_p99_ns;
    uint64_t lateness_max_ns;
    int64_t drift_ns;
};

/* With one writer, no locked instruction is needed. */
static inline void task_stats_add(_Atomic uint64_t *counter, uint64_t amount)
{
    const uint64_t sum = atomic_load_explicit(counter, memory_order_relaxed) + amount;
    atomic_store_explicit(counter, sum, memory_order_relaxed);
}

static inline void task_stats_raise(_Atomic uint64_t *maximum, uint64_t value)
{
    if (value > atomic_load_explicit(maximum, memory_order_relaxed))
        atomic_store_explicit(maximum, value, memory_order_relaxed);
}

static inline void task_stats_record_scan(struct task_stats *stats, uint64_t exec_ns)
{
    task_stats_add(&stats->scans, 1);
    task_stats_add(&stats->exec_total_ns, exec_ns);
    atomic_store_explicit(&stats->exec_last_ns, exec_ns, memory_order_relaxed);
    task_stats_raise(&stats->exec_max_ns, exec_ns);
}

/* Small values have a bucket each; larger ones keep their top six bits. */
static inline size_t task_stats_bucket_of(uint64_t ns)
{
    if (ns < LATENESS_STEPS)
        return (size_t)ns;
    const size_t shift = (size_t)(63 - __builtin_clzll(ns)) - LATENESS_STEP_BITS;
    const size_t bucket = shift * LATENESS_STEPS + (size_t)(ns >> shift);
    return bucket < LATENESS_BUCKETS ? bucket : LATENESS_BUCKETS - 1;
}

static inline void task_stats_record_lateness(struct task_stats *stats, uint64_t lateness_ns)
{
    task_stats_raise(&stats->lateness_max_ns, lateness_ns);
    task_stats_add(&stats->lateness[task_stats_bucket_of(lateness_ns)], 1);
    size_t bound = 0;
    while (bound < LATENESS_BOUNDS && lateness_ns > task_stats_bounds_ns[bound])
        bound++;
    task_stats_add(&stats->lateness_by_bound[bound], 1);
    task_stats_add(&stats->lateness_total_ns, lateness_ns);
}

void task_stats_reset(struct task_stats *stats);
void task_stats_copy(struct task_stats *to, const struct task_stats *from);

struct task_summary task_stats_summarise(const struct task_stats *stats);

/* Returns the greatest lateness that falls into a bucket of the fine histogram. */
uint64_t task_stats_bucket_top(size_t bucket);

#endif
