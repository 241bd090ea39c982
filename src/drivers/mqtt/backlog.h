/* Bounds how long a message may have waited before this client read it. MQTT does not say when a
 * message was sent, so one that was queued while the client or the network stalled would look new.
 *
 * A client that checks its socket often and finds it empty has no backlog. After a gap between
 * checks, an empty socket proves nothing, since the broker may hold more. The client then sends a
 * probe, whose answer arrives after everything that was queued before it. The caller supplies all
 * times. */
#ifndef PLCVM_DRIVERS_MQTT_BACKLOG_H
#define PLCVM_DRIVERS_MQTT_BACKLOG_H

#include "drivers/common/entry.h"

/* How often a client must check its socket, and the longest gap between checks that needs no
 * probe. */
#define BACKLOG_PERIOD_NS (10 * MILLISECOND)
#define BACKLOG_GAP_NS (100 * MILLISECOND)

struct broker_backlog {
    int64_t cleared_ns; /* all that reached the broker before this time has been read */
    int64_t checked_ns;
    int64_t probed_ns; /* 0 unless a probe is on its way */
    bool has_gap;      /* since the last probe was sent */
};

static inline struct broker_backlog backlog_begin(int64_t now_ns)
{
    return (struct broker_backlog){.cleared_ns = now_ns, .checked_ns = now_ns};
}

/* Records a check of the socket. `is_idle` means that there was nothing to read, and that no answer
 * from the broker was overdue. */
static inline void backlog_check(struct broker_backlog *backlog, int64_t now_ns, bool is_idle)
{
    backlog->has_gap |= now_ns - backlog->checked_ns > BACKLOG_GAP_NS;
    backlog->checked_ns = now_ns;
    if (is_idle && !backlog->has_gap && !backlog->probed_ns)
        backlog->cleared_ns = now_ns;
}

/* Returns whether the caller is to send a probe now. */
static inline bool backlog_begin_probe(struct broker_backlog *backlog, int64_t now_ns)
{
    if (backlog->probed_ns || (!backlog->has_gap && now_ns - backlog->cleared_ns <= BACKLOG_GAP_NS))
        return false;
    backlog->probed_ns = now_ns;
    backlog->has_gap = false;
    return true;
}

static inline void backlog_end_probe(struct broker_backlog *backlog)
{
    if (backlog->probed_ns)
        backlog->cleared_ns = backlog->probed_ns;
    backlog->probed_ns = 0;
}

#endif
