#include "platform/os/monotonic_clock.h"

#include <errno.h>
#include <time.h>

#include "base/time_text.h"

static int64_t to_ns(struct timespec time)
{
    return (int64_t)time.tv_sec * NS_PER_SECOND + time.tv_nsec;
}

static int64_t precise_now(struct clock *clock)
{
    (void)clock;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return to_ns(now);
}

static int64_t coarse_now(struct clock *clock)
{
    (void)clock;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return to_ns(now);
}

static int64_t thread_cpu_time(struct clock *clock)
{
    (void)clock;
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return to_ns(used);
}

static void monotonic_sleep_until(struct clock *clock, int64_t deadline)
{
    (void)clock;
    const struct timespec until = {.tv_sec = (time_t)(deadline / NS_PER_SECOND),
                                   .tv_nsec = (long)(deadline % NS_PER_SECOND)};
    /* The deadline is absolute, so sleeping again after a signal adds no drift. */
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
        continue;
}

struct clock *monotonic_clock(void)
{
    static struct clock clock = {precise_now, monotonic_sleep_until, thread_cpu_time};
    return &clock;
}

struct clock *monotonic_clock_within(int64_t tolerance_ns)
{
    static struct clock coarse = {coarse_now, monotonic_sleep_until, thread_cpu_time};
    struct timespec tick;
    return clock_getres(CLOCK_MONOTONIC_COARSE, &tick) == 0 && to_ns(tick) <= tolerance_ns
               ? &coarse
               : monotonic_clock();
}
