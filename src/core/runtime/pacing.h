/* Pure functions that decide when a dispatch thread runs its next round, and how it sleeps until
 * then. */
#ifndef PLCVM_RUNTIME_PACING_H
#define PLCVM_RUNTIME_PACING_H

#include <stdbool.h>
#include <stdint.h>

#include "base/time_text.h"

/* The longest sleep, and so the longest that a request waits for an idle thread. */
#define PACING_SLICE_NS (10 * NS_PER_MS)
/* The longest sleep while some requests are still waiting to be served. */
#define PACING_BUSY_SLICE_NS NS_PER_MS

/* How much of the spin before a grid point is spent inside the round. The thread holds its round
 * lock then, so this is only long enough to prepare the round. */
#define PACING_LEAD_NS (10 * NS_PER_US)

struct pacing {
    int64_t spin_ns;
    int64_t gap_ns;
    bool polls;    /* rounds are needed between grid points: freewheeling, or a SINGLE input */
    bool is_level; /* under preemption: less urgent threads run only while this one sleeps */
};

/* The thread sleeps until the first time, and then busy-waits until the second. */
struct pacing_sleep {
    int64_t sleep_until;
    int64_t spin_until; /* at least sleep_until */
};

/* In all these functions, `due` is the next grid point. It and `next_round` may be SCHEDULER_NEVER.
 */
int64_t pacing_next_round(const struct pacing *pacing, int64_t round_start, int64_t round_end,
                          int64_t due);
/* Returns when to begin the round that is to run at `next_round`. That is earlier only if the
 * thread spins for it. */
int64_t pacing_round_entry(const struct pacing *pacing, int64_t next_round, int64_t due);
struct pacing_sleep pacing_next_sleep(const struct pacing *pacing, int64_t now, int64_t next_round,
                                      int64_t due, int64_t slice_ns);

/* Whether an online change may be made while the thread sleeps until `wakes_at`. A change can move
 * a task to any level, where it would skip its slots until that wakes. */
bool pacing_can_take_tasks(const struct pacing *pacing, int64_t now, int64_t wakes_at);

#endif
