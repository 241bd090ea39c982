/* Detects problems of this node itself: another runtime with its name or client id, and a broker
 * that drops its messages. The caller supplies all times. */
#ifndef PLCVM_DRIVERS_MQTT_MESH_SELF_H
#define PLCVM_DRIVERS_MQTT_MESH_SELF_H

#include "drivers/mqtt/mesh_peer.h"

/* Whether the broker passes on this node's messages. */
enum mesh_delivery {
    MESH_DELIVERED,
    MESH_DELAYED,
    MESH_DROPPED,
};

/* A zeroed structure stands for a node that has never connected. */
struct mesh_self {
    struct mesh_peer rivals; /* the other runtimes on this node's topic */

    /* MQTT 3.1.1 acknowledges a message that the broker's access rules drop. So a node checks that
     * its messages come back to it. */
    int64_t sent_ns;
    int64_t unreturned_ns; /* since when a message has been awaited, or 0 */
    enum mesh_delivery delivery;

    /* A broker closes a client's connection when another comes with the same id. */
    int64_t connected_ns;
    int64_t last_length_ns;
    unsigned short_connections; /* in a row */
};

void mesh_self_note_sent(struct mesh_self *self, int64_t clock_ns);
void mesh_self_note_returned(struct mesh_self *self, int64_t clock_ns);
/* Updates and returns `delivery`. Everything that the broker had for this node before
 * `caught_up_ns` must have been read. */
enum mesh_delivery mesh_self_check_delivery(struct mesh_self *self, int64_t caught_up_ns);
/* Returns whether to repeat a message that has not come back, so that the loss of a single one
 * never counts as MESH_DROPPED. */
bool mesh_self_needs_repeat(const struct mesh_self *self, int64_t now_ns);

void mesh_self_note_connected(struct mesh_self *self, int64_t now_ns);
/* Call this after a failed attempt to connect too. */
void mesh_self_note_disconnected(struct mesh_self *self, int64_t now_ns);
/* Returns whether connections end so soon that another client probably has the same id. It lowers
 * `*changes_ns` to the time at which the answer would change if the connection lasted. */
bool mesh_self_is_displaced(const struct mesh_self *self, int64_t now_ns, int64_t *changes_ns);

#endif
