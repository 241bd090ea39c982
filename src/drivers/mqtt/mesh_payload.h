/* The mesh's messages, as docs/fleet.md describes them. */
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

/* Returns the message, for the caller to release; or NULL and the cause. */
json_t *mesh_payload_decode(const void *payload, size_t size, struct mesh_header *header,
                            const char **cause);

/* Fills the import's `value` and `taken_ns`; or leaves them alone and says why not. `sent_ns` is
 * when the message was sent, on this clock. */
bool mesh_payload_take(struct plcvm_host *host, json_t *message, int64_t sent_ns,
                       struct mesh_import *import, char problem[MESH_PROBLEM_SIZE]);

#endif
