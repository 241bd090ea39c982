/* The state of reading one driver's entry of the configuration. It records which keys the driver
 * asked for, so that the others can be reported as unknown, and keeps the first error. */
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
    struct io_map io_map; /* includes the bindings; all zero until it is first needed */
    VECTOR(struct asked_key) asked;
    struct number_map found; /* the set of nodes that those keys led to, by address */
    /* The list item that was asked for last, so that reading a list takes linear time. */
    struct list_item last;
    struct arena arena;
    bool has_failed;
    struct error *error; /* receives the first error */
};

/* A driver's opaque struct plcvm_config is really a node of the YAML tree. */
static inline const struct tree_node *driver_config_node(const struct plcvm_config *config)
{
    return (const struct tree_node *)config;
}

static inline const struct plcvm_config *driver_config_handle(const struct tree_node *node)
{
    return (const struct plcvm_config *)node;
}

/* Records an error at a node or, if that is NULL, at the entry. Always returns false. */
bool driver_config_refuse(struct driver_instance *instance, const struct tree_node *node,
                          const struct error *cause);

/* Records an error if the node contains, at any depth, a key that the driver did not ask for. */
bool driver_config_check_keys(struct driver_instance *instance, const struct tree_node *node);

void driver_config_free(struct driver_config *driver_config);

/* Maps the variable or address under the entry's `health` key, if any. See driver_mapping.c. */
void driver_config_map_health(struct driver_instance *instance);

#endif
