/* A driver's way through its entry of the configuration: what it asked for, and what was wrong. */
#ifndef PLCVM_IO_DRIVER_CONFIG_H
#define PLCVM_IO_DRIVER_CONFIG_H

#include "base/number_map.h"
#include "core/io/driver_instance.h"
#include "core/io/io_map.h"

struct asked_key {
    const struct tree_node *map;
    const char *key;
};

struct list_item {
    const struct tree_node *list;
    size_t index;
    const struct tree_node *node; /* NULL past the end */
};

struct driver_config {
    const struct tree_node *entry;
    const struct program *program;
    struct io_map io_map; /* with the bindings; all zero until it is needed */
    VECTOR(struct asked_key) asked;
    struct number_map found; /* the addresses of the values that those keys led to */
    struct list_item last;   /* asked for; so that a walk along a list is linear */
    struct arena arena;
    bool has_failed;
    struct error *error; /* the first */
};

/* What a driver holds as a struct plcvm_config is a node of the tree. */
static inline const struct tree_node *driver_config_node(const struct plcvm_config *config)
{
    return (const struct tree_node *)config;
}

static inline const struct plcvm_config *driver_config_config(const struct tree_node *node)
{
    return (const struct plcvm_config *)node;
}

/* Records the cause at a node or, given NULL, at the entry. Returns false. */
bool driver_config_refuse(struct driver_instance *instance, const struct tree_node *node,
                          const struct error *cause);

/* Refuses any key under the node that nobody asked for. */
bool driver_config_check_keys(struct driver_instance *instance, const struct tree_node *node);

void driver_config_free(struct driver_config *driver_config);

/* driver_mapping.c: maps the entry's `health`, if it has one. */
void driver_config_map_health(struct driver_instance *instance);

#endif
