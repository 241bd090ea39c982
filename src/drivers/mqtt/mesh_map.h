/* The configuration of a mesh entry: which variables it publishes, and which it takes from which
 * peer. */
#ifndef PLCVM_DRIVERS_MQTT_MESH_MAP_H
#define PLCVM_DRIVERS_MQTT_MESH_MAP_H

#include "drivers/mqtt/mesh_peer.h"

enum {
    MESH_NODE_SIZE = 64,
    MESH_TOPIC_SIZE = 320,
};

struct mesh_export {
    const char *name;
    struct plcvm_range *range;
    uint8_t *sent;
};

struct mesh_source {
    char node[MESH_NODE_SIZE];
    char topic[MESH_TOPIC_SIZE];
    struct mesh_peer peer;
};

struct mesh_import {
    struct mesh_source *source;
    const char *name; /* the name under which the source publishes it */
    struct plcvm_range *range;
    struct plcvm_range *quality; /* or NULL */
    struct plcvm_range *age;     /* or NULL */
    int64_t max_age_ns;

    uint8_t *value;                   /* the last value that fitted the variable */
    int64_t taken_ns;                 /* when the peer produced it, on this clock; 0 for never */
    char mismatch[MESH_PROBLEM_SIZE]; /* why the latest value did not fit, or empty */
};

struct mesh_map {
    const char *node;
    const char *prefix;
    char topic[MESH_TOPIC_SIZE];
    struct mesh_timeouts timeouts;
    struct mesh_export *exports;
    size_t export_count;
    struct mesh_source *sources;
    size_t source_count;
    struct mesh_import *imports;
    size_t import_count;
};

/* The caller frees the map, also after a failure. */
bool mesh_map_configure(struct mesh_map *map, struct plcvm_host *host,
                        const struct plcvm_config *config);
void mesh_map_free(struct mesh_map *map);

#endif
