/* Parses a YAML file into a tree whose nodes know their position in the file. */
#ifndef PLCVM_YAML_YAML_TREE_H
#define PLCVM_YAML_YAML_TREE_H

#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/error.h"

/* The first three limits apply to the tree with its aliases expanded, so any walk of it is
 * bounded. */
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

/* A node of the tree. An alias shares its anchor's children and does not copy them. No node
 * contains itself. */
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

/* Returns the value under a key. Returns NULL if the key is absent, or if `map` is NULL or not a
 * map. */
const struct tree_node *tree_find(const struct tree_node *map, const char *key);

/* Puts "FILE:LINE:COLUMN: " in front of the error. */
void tree_locate(struct tree_place place, struct error *error);

/* Sets an error with a position, and evaluates to false as error_set does. */
#define tree_error(error, place, ...) \
    (error_format(error, NULL, __VA_ARGS__), tree_locate(place, error), false)

#endif
