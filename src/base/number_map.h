/* A hash map from 64-bit keys to 32-bit values. A zeroed struct is an empty map. */
#ifndef PLCVM_BASE_NUMBER_MAP_H
#define PLCVM_BASE_NUMBER_MAP_H

#include <stdbool.h>
#include <stdint.h>

struct number_map {
    struct number_map_entry *entries;
    uint32_t count;
    uint32_t capacity;
};

bool number_map_get(const struct number_map *map, uint64_t key, uint32_t *value);

/* Adds the key, or replaces its value. Returns false when memory has run out. */
bool number_map_put(struct number_map *map, uint64_t key, uint32_t value);

void number_map_free(struct number_map *map);

#endif
