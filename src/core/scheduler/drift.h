/* Measures whether a cyclic task's grid slides. Lateness cannot show that, because it counts from
 * the scheduler's own slot times, which would slide too. So this compares the starts of scans, on
 * the telemetry clock, with a grid of its own. The scheduler tells it only how many slots have gone
 * by, and never when one was due.
 *
 * A scan can start late but never early, so the earliest of several starts shows best where the
 * grid lies. The drift is how far that has moved since the first scans. */
#ifndef PLCVM_SCHEDULER_DRIFT_H
#define PLCVM_SCHEDULER_DRIFT_H

#include <stdbool.h>
#include <stdint.h>

enum {
    DRIFT_WINDOW = 16 /* scans, of which the earliest counts */
};

/* It starts as zeros. An offset is a scan's start less `counted_ns`. */
struct drift {
    int64_t counted_ns;   /* the number of slots so far, times the interval */
    int64_t least_offset; /* in the current window */
    int64_t baseline;     /* the offset that means no drift */
    int64_t drift_ns;     /* as of the last whole window; positive if scans come ever later */
    uint32_t scans;       /* in the current window */
    bool has_baseline;
};

/* Every slot must be counted, whether it was run, skipped or suppressed. */
static inline void drift_count_slots(struct drift *drift, uint64_t slots, int64_t interval_ns)
{
    drift->counted_ns += (int64_t)slots * interval_ns;
}

/* Notes the start of the scan of the slot that was counted last. Returns whether that ended a
 * window, and so renewed `drift_ns`. */
static inline bool drift_note_start(struct drift *drift, int64_t start_ns)
{
    const int64_t offset = start_ns - drift->counted_ns;
    if (drift->scans == 0 || offset < drift->least_offset)
        drift->least_offset = offset;
    if (++drift->scans < DRIFT_WINDOW)
        return false;
    if (!drift->has_baseline)
        drift->baseline = drift->least_offset - drift->drift_ns;
    drift->has_baseline = true;
    drift->drift_ns = drift->least_offset - drift->baseline;
    drift->scans = 0;
    return true;
}

/* Returns the count for a task that goes on with another grid. It keeps the drift so far. */
static inline struct drift drift_on_new_grid(const struct drift *drift)
{
    return (struct drift){.drift_ns = drift->drift_ns};
}

#endif
