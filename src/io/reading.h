/* A driver's way through its entry of the configuration: what it asked for, and what was wrong. */
#ifndef PLCVM_IO_READING_H
#define PLCVM_IO_READING_H

#include "base/number_map.h"
#include "io/atlas.h"
#include "io/link.h"

struct asked_key {
    const struct tree_node *map;
    const char *key;
};

struct list_item {
    const struct tree_node *list;
    size_t index;
    const struct tree_node *node; /* NULL past the end */
};

struct reading {
    const struct tree_node *entry;
    const struct program *program;
    struct atlas atlas; /* with the bindings; all zero until it is needed */
    VECTOR(struct asked_key) asked;
    struct number_map found; /* the addresses of the values that those keys led to */
    struct list_item last;   /* asked for; so that a walk along a list is linear */
    struct arena arena;
    bool has_failed;
    struct error *error; /* the first */
};

/* What a driver holds as a struct plcvm_config is a node of the tree. */
static inline const struct tree_node *reading_node(const struct plcvm_config *config)
{
    return (const struct tree_node *)config;
}

static inline const struct plcvm_config *reading_config(const struct tree_node *node)
{
    return (const struct plcvm_config *)node;
}

/* Records the cause at a node or, given NULL, at the entry. Returns false. */
bool reading_refuse(struct link *link, const struct tree_node *node, const struct error *cause);

/* Refuses any key under the node that nobody asked for. */
bool reading_check_keys(struct link *link, const struct tree_node *node);

void reading_free(struct reading *reading);

/* link_mapping.c: maps the entry's `health`, if it has one. */
void reading_map_health(struct link *link);

#endif
