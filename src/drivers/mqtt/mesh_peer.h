/* Tracks the state of another node from its messages and the times of their arrival. The caller
 * supplies all times. */
#ifndef PLCVM_DRIVERS_MQTT_MESH_PEER_H
#define PLCVM_DRIVERS_MQTT_MESH_PEER_H

#include "plcvm/driver.h"

enum {
    MESH_SESSION_SIZE = 33,
    MESH_PROBLEM_SIZE = 200,
    MESH_KNOWN_SESSIONS = 8,
};

/* Programs read these numbers. */
enum mesh_quality {
    MESH_NEVER_HEARD = 0,
    MESH_GOOD = 1,
    MESH_STALE = 2,
    MESH_PEER_HALTED = 3,
    MESH_PEER_LOST = 4,
    MESH_MISMATCH = 5,
    MESH_BROKER_DOWN = 6,
    MESH_NAME_CONFLICT = 7,
};

enum mesh_state {
    MESH_RUNNING,
    MESH_HALTED,
    MESH_OFFLINE,
};

struct mesh_header {
    char session[MESH_SESSION_SIZE]; /* new with each start of the sender's daemon */
    enum mesh_state state;
    int64_t clock_ns;     /* the sender's monotonic clock */
    int64_t round_age_ns; /* the age, at sending, of values that give none of their own */
    /* A sender may leave these out, which makes them zero. */
    int64_t refresh_ns; /* the longest time between two of its messages */
    bool has_rival;     /* another runtime is using the sender's name */
    bool is_final;      /* for MESH_OFFLINE: it comes from the sender, not from its last will */
};

struct mesh_timeouts {
    int64_t max_age_ns;
    int64_t lost_after_ns;
};

/* A message was read at `now_ns`, and may have been waiting since `earliest_ns`. */
struct mesh_arrival {
    int64_t earliest_ns;
    int64_t now_ns;
};

/* One run of one daemon under the peer's name. */
struct mesh_session {
    char name[MESH_SESSION_SIZE]; /* empty if the entry is free */
    enum mesh_state state;
    int64_t first_heard_ns;
    int64_t heard_ns;      /* this and the next two ignore MESH_OFFLINE messages */
    uint64_t last_message; /* the number of its last message, counted over all sessions */
    int64_t period_ns;     /* its `refresh_ns`, or else its longest silence */

    /* The offset of this node's clock from the sender's, including the shortest travel time. The
     * first is an upper bound. The second is the one in use, which errs towards a greater age. */
    int64_t most_offset_ns;
    int64_t offset_ns;

    bool has_overlapped; /* its messages have alternated with another session's */
    /* If not 0, the session is expected back within this time even after its last will. */
    int64_t absence_ns;
};

/* A zeroed structure stands for a peer that has never been heard. */
struct mesh_peer {
    struct mesh_session sessions[MESH_KNOWN_SESSIONS];
    size_t current; /* the session that stands for the peer */
    uint64_t message_count;
    int64_t listening_since_ns;
    bool is_contested; /* the current session's last message was ignored for a name conflict */
};

/* Records a message. Returns when it was sent, on this node's clock, or 0 if its values must not be
 * used. */
int64_t mesh_peer_hear(struct mesh_peer *peer, const struct mesh_header *header,
                       const struct mesh_timeouts *timeouts, struct mesh_arrival arrival);

/* Returns whether any runtime is using the name. It lowers `*changes_ns` as the next function
 * does. */
bool mesh_peer_is_present(const struct mesh_peer *peer, const struct mesh_timeouts *timeouts,
                          int64_t now_ns, int64_t *changes_ns);

/* Returns MESH_GOOD if nothing is wrong with the peer as a whole. It lowers `*changes_ns` to the
 * time at which the answer would change if no message came. */
enum mesh_quality mesh_peer_quality(const struct mesh_peer *peer,
                                    const struct mesh_timeouts *timeouts, int64_t now_ns,
                                    int64_t *changes_ns);

/* Returns whether a moment is still in the future. If so, it lowers `*earliest_ns` to that
 * moment. */
static inline bool mesh_is_ahead(int64_t moment_ns, int64_t now_ns, int64_t *earliest_ns)
{
    if (moment_ns > now_ns && moment_ns < *earliest_ns)
        *earliest_ns = moment_ns;
    return moment_ns > now_ns;
}

#endif
