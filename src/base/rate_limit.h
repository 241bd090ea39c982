/* Allows so many of something at once, and then one in each interval. */
#ifndef PLCVM_BASE_RATE_LIMIT_H
#define PLCVM_BASE_RATE_LIMIT_H

#include <stdbool.h>
#include <stdint.h>

/* All zero is full. */
struct rate_limit {
    int64_t full_at;
};

/* Returns whether one was left. */
static inline bool rate_limit_take(struct rate_limit *rate_limit, int64_t now, uint32_t burst,
                                   int64_t interval_ns)
{
    const int64_t full_at = (rate_limit->full_at > now ? rate_limit->full_at : now) + interval_ns;
    if (full_at - now > burst * interval_ns)
        return false;
    rate_limit->full_at = full_at;
    return true;
}

#endif
