/* Times a driver's send cycles. In each cycle it sends the values that have changed, and once in a
 * refresh period also those that have not. */
#ifndef PLCVM_DRIVERS_COMMON_PACE_H
#define PLCVM_DRIVERS_COMMON_PACE_H

#include <stdbool.h>
#include <stdint.h>

struct pace {
    int64_t period_ns;
    int64_t refresh_ns; /* 0 for never */
    int64_t due_ns;     /* when the next cycle is due */
};

/* Begins a cycle and schedules the next. A cycle that comes early, because the program's state has
 * changed, leaves the schedule alone. After a stall the next is a period from now, so there is no
 * burst. */
static inline void pace_begin_cycle(struct pace *pace, int64_t now_ns)
{
    if (now_ns < pace->due_ns)
        return;
    pace->due_ns += pace->period_ns;
    if (pace->due_ns <= now_ns)
        pace->due_ns = now_ns + pace->period_ns;
}

/* Returns when the current cycle was due. Unlike its actual start, that time has no jitter. */
static inline int64_t pace_cycle_ns(const struct pace *pace)
{
    return pace->due_ns - pace->period_ns;
}

/* Returns whether a value last sent in that cycle must be sent again now, because the next cycle
 * would be past the refresh period and might trip a device's watchdog. */
static inline bool pace_needs_refresh(const struct pace *pace, int64_t sent_cycle_ns)
{
    return pace->refresh_ns > 0 && pace->due_ns - sent_cycle_ns > pace->refresh_ns;
}

#endif
