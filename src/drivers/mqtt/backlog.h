/* How long a message may have waited before this client read it. MQTT does not say when a message
 * was sent, so one that lay in a queue while the client or the network stood still looks new.
 *
 * A client that looks often and finds its socket empty has no backlog. After a gap that proves
 * nothing, since the broker may hold more. The client then sends a probe, whose answer comes behind
 * all that was queued before it. This file reads no clock itself. */
#ifndef PLCVM_DRIVERS_MQTT_BACKLOG_H
#define PLCVM_DRIVERS_MQTT_BACKLOG_H

#include "drivers/common/entry.h"

/* How often a client must look, and the longest gap that is still taken as normal. */
#define BACKLOG_PERIOD_NS (10 * MILLISECOND)
#define BACKLOG_GAP_NS (100 * MILLISECOND)

struct backlog {
    int64_t cleared_ns; /* all that reached the broker before this time has been read */
    int64_t looked_ns;
    int64_t probed_ns; /* 0 unless a probe is on its way */
    bool has_gap;      /* since the last probe was sent */
};

static inline struct backlog backlog_begin(int64_t now_ns)
{
    return (struct backlog){.cleared_ns = now_ns, .looked_ns = now_ns};
}

/* `is_idle`: there was nothing to read at that time, and the broker owed no late answer. */
static inline void backlog_look(struct backlog *backlog, int64_t now_ns, bool is_idle)
{
    backlog->has_gap |= now_ns - backlog->looked_ns > BACKLOG_GAP_NS;
    backlog->looked_ns = now_ns;
    if (is_idle && !backlog->has_gap && !backlog->probed_ns)
        backlog->cleared_ns = now_ns;
}

/* Returns whether the caller is to send a probe now. */
static inline bool backlog_begin_probe(struct backlog *backlog, int64_t now_ns)
{
    if (backlog->probed_ns || (!backlog->has_gap && now_ns - backlog->cleared_ns <= BACKLOG_GAP_NS))
        return false;
    backlog->probed_ns = now_ns;
    backlog->has_gap = false;
    return true;
}

static inline void backlog_end_probe(struct backlog *backlog)
{
    if (backlog->probed_ns)
        backlog->cleared_ns = backlog->probed_ns;
    backlog->probed_ns = 0;
}

#endif
