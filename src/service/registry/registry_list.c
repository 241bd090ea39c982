#include "service/registry/registry_list.h"

#include <assert.h>
#include <string.h>

static uint32_t rank_of(const struct registry_list *list, const char *name)
{
    uint32_t rank = 0;
    while (list->order && list->order[rank] && strcmp(list->order[rank], name) != 0)
        rank++;
    return rank;
}

void registry_list_add(struct registry_list *list, struct registry_entry entry)
{
    assert(list->count < REGISTRY_LIST_CAPACITY && !registry_list_find(list, entry.name));
    const uint32_t rank = rank_of(list, entry.name);
    uint32_t index = list->count++;
    for (; index > 0 && rank_of(list, list->entries[index - 1].name) > rank; index--)
        list->entries[index] = list->entries[index - 1];
    list->entries[index] = entry;
}

const struct registry_entry *registry_list_find(const struct registry_list *list, const char *name)
{
    for (uint32_t i = 0; i < list->count; i++)
        if (strcmp(list->entries[i].name, name) == 0)
            return &list->entries[i];
    return NULL;
}
