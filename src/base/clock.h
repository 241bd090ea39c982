/* The one seam through which the core learns the time: monotonic nanoseconds. */
#ifndef PLCVM_BASE_CLOCK_H
#define PLCVM_BASE_CLOCK_H

#include <stdint.h>

struct clock {
    int64_t (*now)(struct clock *clock);
    /* Returns at or after the deadline, whatever interrupts the wait. */
    void (*sleep_until)(struct clock *clock, int64_t deadline);
    /* How long the calling thread has run on a processor. It costs a system call, unlike `now`.
     * NULL where the system cannot tell. */
    int64_t (*cpu_time)(struct clock *clock);
};

static inline int64_t clock_now(struct clock *clock)
{
    return clock->now(clock);
}

/* Time moves only by sleeping, by assigning `now`, or by `tick` after each reading. */
struct manual_clock {
    struct clock clock;
    int64_t now;
    int64_t tick;
    int64_t idle; /* the part of `now` that is not CPU time; sleeping adds to it */
};

void manual_clock_init(struct manual_clock *manual, int64_t now);

#endif
