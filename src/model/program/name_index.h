/* A hash index from a name in a numbered scope to a position. Names match in any letter case. A
 * zeroed struct is an empty index. */
#ifndef PLCVM_PROGRAM_NAME_INDEX_H
#define PLCVM_PROGRAM_NAME_INDEX_H

#include "base/number_map.h"
#include "model/program/program.h"

struct name_entry {
    const char *name;
    uint32_t scope;
    uint32_t position;
};

struct name_index {
    VECTOR(struct name_entry) entries;
    struct number_map by_hash;
};

/* Adds a name, which must outlive the index. Returns false when memory has run out. */
bool name_index_add(struct name_index *index, uint32_t scope, const char *name, uint32_t position);

/* Returns the name's position, or PROGRAM_NONE if it was never added or was added more than
 * once. */
uint32_t name_index_find(const struct name_index *index, uint32_t scope, const char *name);

void name_index_free(struct name_index *index);

#endif
