/* Encodes and decodes the JSON messages of the mesh. */
#ifndef PLCVM_DRIVERS_MQTT_MESH_PAYLOAD_H
#define PLCVM_DRIVERS_MQTT_MESH_PAYLOAD_H

#include <jansson.h>

#include "drivers/mqtt/mesh_map.h"

enum {
    MESH_PAYLOAD_MAX = 1 << 20
};

/* The caller frees the result, which is NULL if memory ran out. */
char *mesh_payload_encode(struct plcvm_host *host, const struct mesh_header *header,
                          const struct mesh_export *exports, size_t count);

/* Returns the message, which the caller releases, or NULL with a message in `*cause`. */
json_t *mesh_payload_decode(const void *payload, size_t size, struct mesh_header *header,
                            const char **cause);

/* Sets the import's `value` and `taken_ns` from a message. On failure it leaves them alone and
 * fills `problem`. `sent_ns` is when the message was sent, on this node's clock. */
bool mesh_payload_take(struct plcvm_host *host, json_t *message, int64_t sent_ns,
                       struct mesh_import *import, char problem[MESH_PROBLEM_SIZE]);

#endif
