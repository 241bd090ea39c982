#include "core/scheduler/watchdog.h"

void watchdog_begin_cpu_time(struct watchdog *watchdog)
{
    struct clock *clock = watchdog->clock;
    if (watchdog->limit_ns == 0) {
        watchdog->review_ns = INT64_MAX;
    } else if (clock->cpu_time) {
        watchdog->cpu_origin = clock->cpu_time(clock) - watchdog->used_ns;
        watchdog->has_cpu_origin = true;
        watchdog->review_ns = watchdog->limit_ns;
    }
}

/* Takes out of `used_ns` the time in which the thread did not run. */
static void correct(struct watchdog *watchdog)
{
    const int64_t cpu_time = watchdog->clock->cpu_time(watchdog->clock);
    if (cpu_time - watchdog->cpu_origin < watchdog->used_ns)
        watchdog->used_ns = cpu_time - watchdog->cpu_origin;
    watchdog->cpu_origin = cpu_time - watchdog->used_ns;
}

bool watchdog_review(struct watchdog *watchdog, int64_t slice_ns)
{
    if (watchdog->has_cpu_origin) {
        correct(watchdog);
    } else if (watchdog->clock->cpu_time) {
        /* There is no earlier reading of CPU time, so the work in this slice is unknown and is not
         * counted. The fuel of a slice keeps that error small. */
        watchdog->used_ns = watchdog->review_ns;
        watchdog_begin_cpu_time(watchdog);
    } else if (slice_ns > WATCHDOG_LONGEST_SLICE_NS) {
        watchdog->used_ns -= slice_ns - WATCHDOG_LONGEST_SLICE_NS;
    }
    return watchdog->used_ns > watchdog->limit_ns;
}

void watchdog_pause(struct watchdog *watchdog)
{
    (void)watchdog_expired(watchdog);
    if (watchdog->has_cpu_origin)
        correct(watchdog);
}

void watchdog_resume(struct watchdog *watchdog)
{
    watchdog->last_reading = clock_now(watchdog->clock);
    if (watchdog->has_cpu_origin)
        watchdog_begin_cpu_time(watchdog);
}

bool watchdog_has_time_left(void *watchdog)
{
    return !watchdog_expired(watchdog);
}
