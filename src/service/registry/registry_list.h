/* A list of named things that features have registered, in the order in which clients see them. */
#ifndef PLCVM_REGISTRY_REGISTRY_LIST_H
#define PLCVM_REGISTRY_REGISTRY_LIST_H

#include <stdint.h>

enum {
    REGISTRY_LIST_CAPACITY = 96
};

struct registry_entry {
    const char *name;
    const void *definition;
    void *context; /* the feature's own pointer, which its callbacks are given */
};

/* The entries whose names are in `order` come first, in that order. The others follow in the order
 * of their registration. So replies do not depend on the order in which features are created. */
struct registry_list {
    const char *const *order; /* ends with NULL; may itself be NULL */
    struct registry_entry entries[REGISTRY_LIST_CAPACITY];
    uint32_t count;
};

/* Adds an entry. The name must be new to the list, and there must be room. */
void registry_list_add(struct registry_list *list, struct registry_entry entry);

/* Returns the entry of that name, or NULL. */
const struct registry_entry *registry_list_find(const struct registry_list *list, const char *name);

#endif
