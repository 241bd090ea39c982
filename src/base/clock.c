#include "base/clock.h"

static int64_t manual_now(struct clock *clock)
{
    struct manual_clock *manual = (struct manual_clock *)clock;
    manual->now += manual->tick;
    return manual->now - manual->tick;
}

static void manual_sleep_until(struct clock *clock, int64_t deadline)
{
    struct manual_clock *manual = (struct manual_clock *)clock;
    if (deadline <= manual->now)
        return;
    manual->idle += deadline - manual->now;
    manual->now = deadline;
}

static int64_t manual_cpu_time(struct clock *clock)
{
    const struct manual_clock *manual = (struct manual_clock *)clock;
    return manual->now - manual->idle;
}

void manual_clock_init(struct manual_clock *manual, int64_t now)
{
    *manual = (struct manual_clock){.clock = {manual_now, manual_sleep_until, manual_cpu_time},
                                    .now = now};
}
