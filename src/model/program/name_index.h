/* Finds the position of a name, in any letter case, within a scope. All zero is empty. */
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

/* The name outlives the index. False when memory has run out. */
bool name_index_add(struct name_index *index, uint32_t scope, const char *name, uint32_t position);

/* PROGRAM_NONE for a name that was never added, or more than once. */
uint32_t name_index_find(const struct name_index *index, uint32_t scope, const char *name);

void name_index_free(struct name_index *index);

#endif
