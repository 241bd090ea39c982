/* The interface through which the portable core reads the time and sleeps, so that tests and
 * simulations can replace it. Times are monotonic nanoseconds. */
#ifndef PLCVM_BASE_CLOCK_H
#define PLCVM_BASE_CLOCK_H

#include <stdint.h>

struct clock {
    int64_t (*now)(struct clock *clock);
    /* Returns at or after the deadline, whatever interrupts the wait. */
    void (*sleep_until)(struct clock *clock, int64_t deadline);
    /* Returns how long the calling thread has run on a processor. Unlike `now`, this costs a system
     * call. The pointer is NULL on a system that cannot measure it. */
    int64_t (*cpu_time)(struct clock *clock);
};

static inline int64_t clock_now(struct clock *clock)
{
    return clock->now(clock);
}

/* A simulated clock. Its time advances only when a caller sleeps or assigns `now`, and by `tick`
 * after each time that it is read. */
struct manual_clock {
    struct clock clock;
    int64_t now;
    int64_t tick;
    int64_t idle; /* the part of `now` that is not CPU time; sleeping adds to it */
};

void manual_clock_init(struct manual_clock *manual, int64_t now);

#endif
