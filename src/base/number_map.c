#include "base/number_map.h"

#include <stdlib.h>

struct number_map_entry {
    uint64_t key;
    uint32_t value;
    bool used;
};

/* Keys come from untrusted files. The table's address salts the hash, so that a file cannot be
 * crafted to make its keys collide. */
static uint32_t hash(const struct number_map *map, uint64_t key)
{
    const uint64_t golden_ratio = UINT64_C(0x9E3779B97F4A7C15);
    uint64_t mixed = key + (uintptr_t)map->entries * golden_ratio;
    for (int round = 0; round < 2; round++)
        mixed = (mixed ^ mixed >> 32) * golden_ratio;
    return (uint32_t)(mixed >> 32);
}

/* Returns the entry that holds the key, or else the free entry where it belongs. The capacity must
 * be a power of two. */
static struct number_map_entry *probe(const struct number_map *map, uint64_t key)
{
    for (uint32_t at = hash(map, key);; at++) {
        struct number_map_entry *entry = &map->entries[at & (map->capacity - 1)];
        if (!entry->used || entry->key == key)
            return entry;
    }
}

static bool grow(struct number_map *map)
{
    if (map->capacity > UINT32_MAX / 2)
        return false;
    struct number_map larger = {.count = map->count,
                                .capacity = map->capacity ? map->capacity * 2 : 16};
    larger.entries = calloc(larger.capacity, sizeof *larger.entries);
    if (!larger.entries)
        return false;
    for (uint32_t i = 0; i < map->capacity; i++)
        if (map->entries[i].used)
            *probe(&larger, map->entries[i].key) = map->entries[i];
    free(map->entries);
    *map = larger;
    return true;
}

bool number_map_get(const struct number_map *map, uint64_t key, uint32_t *value)
{
    const struct number_map_entry *entry = map->count > 0 ? probe(map, key) : NULL;
    if (!entry || !entry->used)
        return false;
    *value = entry->value;
    return true;
}

bool number_map_put(struct number_map *map, uint64_t key, uint32_t value)
{
    if (map->count >= map->capacity / 2 && !grow(map))
        return false;
    struct number_map_entry *entry = probe(map, key);
    map->count += !entry->used;
    *entry = (struct number_map_entry){key, value, true};
    return true;
}

void number_map_free(struct number_map *map)
{
    free(map->entries);
    *map = (struct number_map){0};
}
