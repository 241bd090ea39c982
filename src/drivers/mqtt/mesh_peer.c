#include "drivers/mqtt/mesh_peer.h"

#include <string.h>

#include "drivers/common/entry.h"

/* The bounds of the wait for a session that is expected back after its last will. */
#define SHORTEST_ABSENCE_NS (3 * SECOND)
#define LONGEST_ABSENCE_NS (60 * SECOND)

enum {
    /* Monotonic clocks are taken to differ by up to a tenth: chrony slews by up to a twelfth. */
    DRIFT_DIVISOR = 10
};

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t most(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static struct mesh_session *find_session(struct mesh_peer *peer, const char *name)
{
    for (size_t i = 0; i < MESH_KNOWN_SESSIONS; i++)
        if (strcmp(peer->sessions[i].name, name) == 0)
            return &peer->sessions[i];
    return NULL;
}

/* The new session replaces the one that has been silent for longest, but never the current one. */
static struct mesh_session *add_session(struct mesh_peer *peer, const char name[MESH_SESSION_SIZE],
                                        int64_t now_ns)
{
    size_t oldest = (peer->current + 1) % MESH_KNOWN_SESSIONS;
    for (size_t i = 0; i < MESH_KNOWN_SESSIONS; i++)
        if (i != peer->current &&
            peer->sessions[i].last_message < peer->sessions[oldest].last_message)
            oldest = i;
    struct mesh_session *session = &peer->sessions[oldest];
    *session =
        (struct mesh_session){.state = MESH_OFFLINE, .first_heard_ns = now_ns, .heard_ns = now_ns};
    memcpy(session->name, name, sizeof session->name);
    return session;
}

/* Time in which this node was not connected to the broker does not count as the peer's silence. */
static int64_t silent_since(const struct mesh_peer *peer, const struct mesh_session *session)
{
    return most(session->heard_ns, peer->listening_since_ns);
}

/* A session that refreshes slowly is not gone merely because `lost_after` has passed. */
static bool is_present(const struct mesh_peer *peer, const struct mesh_session *session,
                       const struct mesh_timeouts *timeouts, int64_t now_ns, int64_t *changes_ns)
{
    if (!*session->name)
        return false;
    if (session->state == MESH_OFFLINE)
        return mesh_is_ahead(session->heard_ns + session->absence_ns, now_ns, changes_ns);
    const int64_t silence_ns = most(timeouts->lost_after_ns, 2 * session->period_ns);
    return mesh_is_ahead(silent_since(peer, session) + silence_ns, now_ns, changes_ns);
}

static bool is_in_conflict(const struct mesh_peer *peer, const struct mesh_timeouts *timeouts,
                           int64_t now_ns, int64_t *changes_ns)
{
    size_t count = 0;
    for (const struct mesh_session *at = peer->sessions; at < peer->sessions + MESH_KNOWN_SESSIONS;
         at++)
        count += at->has_overlapped && is_present(peer, at, timeouts, now_ns, changes_ns);
    return count > 1;
}

/* A daemon that restarts gets a new session. So if a session sends again after another has sent,
 * there must be two runtimes. If it was offline in between, the two probably share a client id and
 * keep disconnecting each other, so neither counts as gone at its last will. */
static void note_overlaps(struct mesh_peer *peer, struct mesh_session *session, int64_t now_ns)
{
    const int64_t absence_ns =
        least(most(2 * (now_ns - session->heard_ns), SHORTEST_ABSENCE_NS), LONGEST_ABSENCE_NS);
    for (struct mesh_session *other = peer->sessions; other < peer->sessions + MESH_KNOWN_SESSIONS;
         other++) {
        if (other->last_message <= session->last_message)
            continue;
        session->has_overlapped = other->has_overlapped = true;
        if (session->state == MESH_OFFLINE)
            session->absence_ns = other->absence_ns = most(session->absence_ns, absence_ns);
    }
}

/* Converts the sender's timestamp to this node's clock. A message that has waited makes the offset
 * between the clocks look larger, and so the message newer, than it is. The offset in use therefore
 * rises only as far as the earliest possible arrival proves. */
static int64_t time_of_sending(struct mesh_session *session, int64_t clock_ns,
                               struct mesh_arrival arrival)
{
    const int64_t most_ns = arrival.now_ns - clock_ns;
    const int64_t least_ns = arrival.earliest_ns - clock_ns;
    if (session->state == MESH_OFFLINE) {
        session->most_offset_ns = most_ns;
        session->offset_ns = least_ns;
    }
    const int64_t drift_ns = (arrival.now_ns - session->heard_ns) / DRIFT_DIVISOR;
    session->most_offset_ns = least(session->most_offset_ns + drift_ns, most_ns);
    session->offset_ns = least(most(session->offset_ns, least_ns), session->most_offset_ns);
    return clock_ns + session->offset_ns;
}

/* Returns whether a new session may replace the current one. A restart after a power cut looks like
 * a second runtime with the same name, so the current session must first have been silent for
 * `max_age`. If such a silence is normal for it, it also gets `max_age` to answer the new
 * session. */
static bool may_take_over(const struct mesh_peer *peer, const struct mesh_session *newcomer,
                          const struct mesh_timeouts *timeouts, int64_t now_ns)
{
    const struct mesh_session *current = &peer->sessions[peer->current];
    if (!*current->name || current->state == MESH_OFFLINE)
        return true;
    const int64_t silence_ns = now_ns - current->heard_ns;
    return silence_ns >= timeouts->max_age_ns &&
           (silence_ns >= 2 * current->period_ns ||
            now_ns - newcomer->first_heard_ns >= timeouts->max_age_ns);
}

static void hear_offline(struct mesh_session *session, const struct mesh_header *header)
{
    session->state = MESH_OFFLINE;
    if (header->is_final)
        session->absence_ns = 0;
}

int64_t mesh_peer_hear(struct mesh_peer *peer, const struct mesh_header *header,
                       const struct mesh_timeouts *timeouts, struct mesh_arrival arrival)
{
    const int64_t now_ns = arrival.now_ns;
    struct mesh_session *session = find_session(peer, header->session);
    if (header->state == MESH_OFFLINE) {
        if (session)
            hear_offline(session, header);
        return 0;
    }
    if (session)
        note_overlaps(peer, session, now_ns);
    else
        session = add_session(peer, header->session, now_ns);

    const int64_t sent_ns = time_of_sending(session, header->clock_ns, arrival);
    if (header->refresh_ns)
        session->period_ns = header->refresh_ns;
    else if (session->state != MESH_OFFLINE)
        session->period_ns = most(session->period_ns, now_ns - silent_since(peer, session));
    session->state = header->state;
    session->heard_ns = now_ns;
    session->last_message = ++peer->message_count;

    int64_t ignored_ns = INT64_MAX;
    const bool is_contested =
        header->has_rival || is_in_conflict(peer, timeouts, now_ns, &ignored_ns);
    if (session != &peer->sessions[peer->current] && !is_contested &&
        !may_take_over(peer, session, timeouts, now_ns))
        return 0;
    peer->current = (size_t)(session - peer->sessions);
    peer->is_contested = is_contested;
    return is_contested || session->state != MESH_RUNNING ? 0 : most(sent_ns, 1);
}

bool mesh_peer_is_present(const struct mesh_peer *peer, const struct mesh_timeouts *timeouts,
                          int64_t now_ns, int64_t *changes_ns)
{
    for (size_t i = 0; i < MESH_KNOWN_SESSIONS; i++)
        if (is_present(peer, &peer->sessions[i], timeouts, now_ns, changes_ns))
            return true;
    return false;
}

enum mesh_quality mesh_peer_quality(const struct mesh_peer *peer,
                                    const struct mesh_timeouts *timeouts, int64_t now_ns,
                                    int64_t *changes_ns)
{
    const struct mesh_session *current = &peer->sessions[peer->current];
    if (!*current->name)
        return MESH_NEVER_HEARD;
    if (is_in_conflict(peer, timeouts, now_ns, changes_ns))
        return MESH_NAME_CONFLICT;
    if (current->state == MESH_OFFLINE ||
        !mesh_is_ahead(silent_since(peer, current) + timeouts->lost_after_ns, now_ns, changes_ns))
        return MESH_PEER_LOST;
    if (peer->is_contested)
        return MESH_NAME_CONFLICT;
    return current->state == MESH_HALTED ? MESH_PEER_HALTED : MESH_GOOD;
}
