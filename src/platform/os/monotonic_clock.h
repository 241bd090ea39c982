/* The clock for scans, timers and timeouts. */
#ifndef PLCVM_OS_MONOTONIC_CLOCK_H
#define PLCVM_OS_MONOTONIC_CLOCK_H

#include "base/clock.h"

/* Returns a clock that reads CLOCK_MONOTONIC, which no step of the wall clock affects. Any thread
 * may use it. */
struct clock *monotonic_clock(void);

/* Returns a clock with the same time, from the cheapest source whose resolution is within the
 * tolerance. */
struct clock *monotonic_clock_within(int64_t tolerance_ns);

static inline int64_t monotonic_now(void)
{
    return clock_now(monotonic_clock());
}

static inline void monotonic_sleep(int64_t duration_ns)
{
    struct clock *clock = monotonic_clock();
    clock->sleep_until(clock, clock_now(clock) + duration_ns);
}

#endif
