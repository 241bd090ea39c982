#include "model/program/name_index.h"

#include <stdlib.h>

#include "base/text.h"

#define FNV_OFFSET UINT64_C(0xCBF29CE484222325)
#define FNV_PRIME UINT64_C(0x100000001B3)

/* Returns the name's entry, or NULL. `*key` becomes that entry's key in `by_hash`, or else a free
 * key for the name. */
static struct name_entry *probe(const struct name_index *index, uint32_t scope, const char *name,
                                uint64_t *key)
{
    *key = (FNV_OFFSET ^ scope) * FNV_PRIME;
    for (const char *at = name; *at; at++)
        *key = (*key ^ (uint8_t)text_lower(*at)) * FNV_PRIME;
    for (uint32_t found = 0; number_map_get(&index->by_hash, *key, &found); ++*key) {
        struct name_entry *entry = &index->entries.items[found];
        if (entry->scope == scope && text_same_name(entry->name, name))
            return entry;
    }
    return NULL;
}

bool name_index_add(struct name_index *index, uint32_t scope, const char *name, uint32_t position)
{
    uint64_t key = 0;
    struct name_entry *earlier = probe(index, scope, name, &key);
    if (earlier) {
        earlier->position = PROGRAM_NONE;
        return true;
    }
    return vector_push(&index->entries, (struct name_entry){name, scope, position}) &&
           number_map_put(&index->by_hash, key, index->entries.count - 1);
}

uint32_t name_index_find(const struct name_index *index, uint32_t scope, const char *name)
{
    uint64_t key = 0;
    const struct name_entry *entry = probe(index, scope, name, &key);
    return entry ? entry->position : PROGRAM_NONE;
}

void name_index_free(struct name_index *index)
{
    free(index->entries.items);
    number_map_free(&index->by_hash);
    *index = (struct name_index){0};
}
