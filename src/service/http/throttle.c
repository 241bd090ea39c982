#include "service/http/throttle.h"

#include <stdio.h>
#include <string.h>

#include "base/time_text.h"

static struct throttle_entry *entry_of(struct throttle *throttle, const char *peer, int64_t now_ns)
{
    struct throttle_entry *vacant = &throttle->others;
    for (size_t i = 0; i < THROTTLE_PEERS; i++) {
        struct throttle_entry *entry = &throttle->peers[i];
        if (entry->ends_ns <= now_ns)
            vacant = entry;
        else if (strcmp(entry->peer, peer) == 0)
            return entry;
    }
    return vacant;
}

uint32_t throttle_wait(struct throttle *throttle, const char *peer, int64_t now_ns)
{
    const struct throttle_entry *entry = entry_of(throttle, peer, now_ns);
    if (entry->ends_ns <= now_ns || entry->failures < THROTTLE_ATTEMPTS)
        return 0;
    return (uint32_t)((entry->ends_ns - now_ns + NS_PER_SECOND - 1) / NS_PER_SECOND);
}

bool throttle_count_failure(struct throttle *throttle, const char *peer, int64_t now_ns)
{
    struct throttle_entry *entry = entry_of(throttle, peer, now_ns);
    if (entry->ends_ns <= now_ns) {
        entry->failures = 0;
        entry->ends_ns = now_ns + THROTTLE_WINDOW_SECONDS * NS_PER_SECOND;
        snprintf(entry->peer, sizeof entry->peer, "%s", peer);
    }
    return ++entry->failures == THROTTLE_ATTEMPTS;
}
