/* What a node can tell of its own standing in the mesh, from its own topic and its connections.
 * It reads no clock itself. */
#ifndef PLCVM_DRIVERS_MQTT_MESH_SELF_H
#define PLCVM_DRIVERS_MQTT_MESH_SELF_H

#include "drivers/mqtt/mesh_peer.h"

/* What becomes of the node's messages. */
enum mesh_delivery {
    MESH_DELIVERED,
    MESH_DELAYED,
    MESH_DROPPED,
};

/* All zero is a node that has never connected. */
struct mesh_self {
    struct mesh_peer rivals; /* the other runtimes on this node's topic */

    /* MQTT 3.1.1 acknowledges a message that the broker's access rules drop. So a node checks that
     * its messages come back to it. */
    int64_t sent_ns;
    int64_t unreturned_ns; /* since when one has been awaited; or 0 */
    enum mesh_delivery delivery;

    /* A broker closes a client's connection when another comes with the same id. */
    int64_t connected_ns;
    int64_t last_length_ns;
    unsigned short_connections; /* in a row */
};

void mesh_self_note_sent(struct mesh_self *self, int64_t clock_ns);
void mesh_self_note_returned(struct mesh_self *self, int64_t clock_ns);
/* All that the broker had for this node before `caught_up_ns` has been read. */
enum mesh_delivery mesh_self_judge_delivery(struct mesh_self *self, int64_t caught_up_ns);
/* A message that has not come back is repeated, so that no verdict rests on a single one. */
bool mesh_self_needs_repeat(const struct mesh_self *self, int64_t now_ns);

void mesh_self_note_connected(struct mesh_self *self, int64_t now_ns);
/* Also after an attempt to connect that failed. */
void mesh_self_note_disconnected(struct mesh_self *self, int64_t now_ns);
/* Lowers `*changes_ns` to the time at which a lasting connection would change the answer. */
bool mesh_self_is_displaced(const struct mesh_self *self, int64_t now_ns, int64_t *changes_ns);

#endif
