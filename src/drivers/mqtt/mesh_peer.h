/* What is known of another node, from the messages heard and when. It reads no clock itself. */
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
    int64_t round_age_ns; /* when they left, of the values that give no age of their own */
    /* A sender may leave these out, which makes them zero. */
    int64_t refresh_ns; /* the longest time between two of its messages */
    bool has_rival;     /* it hears another runtime use its name */
    bool is_final;      /* of MESH_OFFLINE: the sender itself says so, not its last will */
};

struct mesh_patience {
    int64_t max_age_ns;
    int64_t lost_after_ns;
};

/* A message is read at `now_ns`, and may have been waiting since `earliest_ns`. */
struct mesh_arrival {
    int64_t earliest_ns;
    int64_t now_ns;
};

/* One run of one daemon under the peer's name. */
struct mesh_session {
    char name[MESH_SESSION_SIZE]; /* empty if the entry is free */
    enum mesh_state state;
    int64_t first_heard_ns;
    int64_t heard_ns;  /* this and the next two leave out MESH_OFFLINE */
    uint64_t turn;     /* the number of its last message, among those of all the sessions */
    int64_t period_ns; /* its `refresh_ns`, or else its longest silence */

    /* This clock less the sender's, with the least travel time: the most that it can be, and the
     * figure in use, which errs towards a greater age. */
    int64_t most_offset_ns;
    int64_t offset_ns;

    bool has_overlapped; /* it and another session have spoken by turns */
    int64_t absence_ns; /* if not 0, it may come back after its last will, within about this time */
};

/* All zero is a peer that was never heard. */
struct mesh_peer {
    struct mesh_session sessions[MESH_KNOWN_SESSIONS];
    size_t current; /* the session that stands for the peer */
    uint64_t turns;
    int64_t listening_since_ns;
    bool is_contested; /* the current session's last message was set aside for a name conflict */
};

/* Returns when the message was sent, on this clock; or 0 if its values must not be used. */
int64_t mesh_peer_hear(struct mesh_peer *peer, const struct mesh_header *header,
                       const struct mesh_patience *patience, struct mesh_arrival arrival);

/* Whether any runtime is using the name. Lowers `*changes_ns` as the next function does. */
bool mesh_peer_is_present(const struct mesh_peer *peer, const struct mesh_patience *patience,
                          int64_t now_ns, int64_t *changes_ns);

/* MESH_GOOD if nothing is wrong with the peer as a whole. Lowers `*changes_ns` to the time at which
 * silence would change the answer. */
enum mesh_quality mesh_peer_judge(const struct mesh_peer *peer,
                                  const struct mesh_patience *patience, int64_t now_ns,
                                  int64_t *changes_ns);

/* Whether the moment is still to come; if so, it lowers `*earliest_ns` to it. */
static inline bool mesh_is_ahead(int64_t moment_ns, int64_t now_ns, int64_t *earliest_ns)
{
    if (moment_ns > now_ns && moment_ns < *earliest_ns)
        *earliest_ns = moment_ns;
    return moment_ns > now_ns;
}

#endif
