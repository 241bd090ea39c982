/* Limits the guessing of tokens and invitations. Each peer may send a few wrong secrets in a time
 * window, which begins with its first. */
#ifndef PLCVM_HTTP_THROTTLE_H
#define PLCVM_HTTP_THROTTLE_H

#include "service/http/http.h"

enum {
    THROTTLE_ATTEMPTS = 10,
    THROTTLE_WINDOW_SECONDS = 60,
    THROTTLE_PEERS = 64,
};

struct throttle_entry {
    char peer[HTTP_PEER_MAX];
    uint32_t failures;
    int64_t ends_ns;
};

/* A zeroed structure is empty. Once the table is full, further peers share one entry, so an
 * attacker gains little by changing address. */
struct throttle {
    struct throttle_entry peers[THROTTLE_PEERS];
    struct throttle_entry others;
};

/* Returns the seconds until the peer may try again, or 0 if it may now. */
uint32_t throttle_wait(struct throttle *throttle, const char *peer, int64_t now_ns);

/* Returns whether this failure was the last one allowed. */
bool throttle_count_failure(struct throttle *throttle, const char *peer, int64_t now_ns);

#endif
