#include "model/analysis/resource_writes.h"

#include "model/analysis/stores.h"
#include "model/analysis/usage.h"

static void add_bytes(struct range_set *bits, const struct range_set *bytes)
{
    for (uint32_t i = 0; i < bytes->ranges.count; i++)
        range_set_add(bits, stores_bits_of(bytes->ranges.items[i]));
    bits->out_of_memory |= bytes->out_of_memory;
}

/* A pointer may start with an address that an initialiser has taken. It may also have been given
 * one by another resource, but then the variable is shared. */
static void add_pointer_targets(struct range_set *bits, const struct program *program,
                                uint32_t resource)
{
    const struct range_set no_variables = {0};
    struct memory_usage initialisers = usage_of_initialisers(program, &no_variables);
    add_bytes(bits, &initialisers.addressed);
    usage_free(&initialisers);
    for (uint32_t i = 0; i < program->resources.count; i++) {
        struct memory_usage usage = usage_of_resource(program, i, &no_variables);
        struct range_set shared = {0};
        range_set_add_common(&shared, &usage.addressed, &program->exchanged[resource]);
        add_bytes(bits, i == resource ? &usage.addressed : &shared);
        range_set_free(&shared);
        usage_free(&usage);
    }
}

struct range_set resource_writes_find(const struct program *program, uint32_t resource)
{
    struct range_set bits = {0};
    struct stores stores = stores_find(program, resource, PROGRAM_NONE);
    range_set_add_all(&bits, &stores.whole);
    range_set_add_all(&bits, &stores.masked);
    stores_free(&stores);
    for (uint32_t i = 0; i < program->instances.count; i++) {
        const struct instance *instance = &program->instances.items[i];
        if (program->tasks.items[instance->task].resource == resource)
            range_set_add(&bits, stores_bits_of(instance->own));
    }
    struct memory_usage usage = usage_of_resource(program, resource, &(struct range_set){0});
    if (usage.follows_pointers)
        add_pointer_targets(&bits, program, resource);
    bits.out_of_memory |= usage.used.out_of_memory;
    usage_free(&usage);
    range_set_join(&bits);
    return bits;
}
