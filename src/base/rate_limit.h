/* A token bucket. It allows a burst of events at once, and after that one event in each
 * interval. */
#ifndef PLCVM_BASE_RATE_LIMIT_H
#define PLCVM_BASE_RATE_LIMIT_H

#include <stdbool.h>
#include <stdint.h>

/* A zeroed struct is a full bucket. `full_at` is the time at which the bucket will be full
 * again. */
struct rate_limit {
    int64_t full_at;
};

/* Takes one token if there is one, and returns whether the event is allowed. */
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
