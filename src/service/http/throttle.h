/* Counts each peer's wrong secrets, in windows that begin with its first. */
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

/* All zero is empty. The peers that find no place share one entry, so changing address gains
 * little. */
struct throttle {
    struct throttle_entry peers[THROTTLE_PEERS];
    struct throttle_entry others;
};

/* The seconds until the peer may try again; 0 if it may now. */
uint32_t throttle_wait(struct throttle *throttle, const char *peer, int64_t now_ns);

/* Returns whether this failure was the last one allowed. */
bool throttle_count_failure(struct throttle *throttle, const char *peer, int64_t now_ns);

#endif
