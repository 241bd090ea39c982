/* A YAML file as a tree that remembers where each node stood. */
#ifndef PLCVM_YAML_YAML_TREE_H
#define PLCVM_YAML_YAML_TREE_H

#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/error.h"

/* The first three hold for the tree with its aliases written out, so any walk of it is bounded. */
enum {
    TREE_MAX_BYTES = 1 << 20,
    TREE_MAX_DEPTH = 32,
    TREE_MAX_NODES = 65536,
    TREE_MAX_KEYS = 4096, /* in one map */
    TREE_MAX_ANCHORS = 256,
};

enum tree_kind {
    TREE_NULL, /* nothing, ~ or null */
    TREE_SCALAR,
    TREE_LIST,
    TREE_MAP,
};

struct tree_place {
    const char *file;
    uint32_t line; /* from 1; 0 for the file as a whole */
    uint32_t column;
};

/* An alias shares its anchor's children, so it takes no room, and no node contains itself. */
struct tree_node {
    enum tree_kind kind;
    struct tree_place place;
    const char *text;            /* of a scalar: printable UTF-8 */
    const struct tree_node *key; /* in a map: a scalar, and unique there */
    const struct tree_node *first;
    const struct tree_node *next;
};

/* The nodes live in `arena` and refer to `file`. An empty file gives a TREE_NULL. */
const struct tree_node *tree_parse(const char *file, const uint8_t *bytes, size_t size,
                                   struct arena *arena, struct error *error);

/* The value under a key, or NULL, also if `map` is NULL or no map. */
const struct tree_node *tree_find(const struct tree_node *map, const char *key);

/* Puts "FILE:LINE:COLUMN: " in front of the error. */
void tree_locate(struct tree_place place, struct error *error);

/* Yields false, as error_set does. */
#define tree_error(error, place, ...) \
    (error_format(error, NULL, __VA_ARGS__), tree_locate(place, error), false)

#endif
