#include "io/hub_parts.h"

#include <stdlib.h>
#include <string.h>

#include "runtime/priority_lock.h"

enum {
    MAX_LINKS = 256
};

void hub_init_mutex(pthread_mutex_t *mutex)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
    if (pthread_mutex_init(mutex, &attributes) != 0)
        pthread_mutex_init(mutex, NULL);
    pthread_mutexattr_destroy(&attributes);
}

struct tree_place hub_keep_place(struct hub *hub, struct tree_place place)
{
    if (!hub->file)
        hub->file = arena_format(&hub->arena, "%s", place.file);
    place.file = hub->file ? hub->file : "the configuration";
    return place;
}

static bool read_settings(struct hub *hub, const struct tree_node *map, const char *example,
                          struct settings *settings, struct error *error)
{
    if (!map || map->kind == TREE_NULL)
        return true;
    if (map->kind != TREE_MAP)
        return tree_error(error, map->place, "expected keys with values, such as %s", example);
    for (const struct tree_node *node = map->first; node; node = node->next) {
        if (node->kind != TREE_SCALAR)
            return tree_error(error, node->key->place, "expected one value, such as %s", example);
        const struct setting setting = {arena_format(&hub->arena, "%s", node->key->text),
                                        arena_format(&hub->arena, "%s", node->text),
                                        hub_keep_place(hub, node->key->place)};
        if (!setting.name || !setting.value || !vector_push(&settings->list, setting))
            return error_out_of_memory(error);
    }
    return true;
}

static bool create_links(struct hub *hub, const struct hub_options *options,
                         const struct program *program, struct error *error)
{
    const struct tree_node *list = options->entries;
    if (!list || list->kind == TREE_NULL)
        return true;
    if (list->kind != TREE_LIST)
        return tree_error(error, list->place,
                          "io: expected a list, with entries such as '- driver: simulation'");
    for (const struct tree_node *entry = list->first; entry; entry = entry->next) {
        if (hub->links.count == MAX_LINKS)
            return tree_error(error, entry->place, "io: more than %d entries", MAX_LINKS);
        if (!link_create(hub, entry, options, program, error))
            return false;
    }
    return true;
}

/* Each bank takes the bytes up to the last that is mapped, and the variables make one more. */
static void lay_out_image(struct hub *hub)
{
    uint32_t starts[BANK_COUNT + 2] = {0};
    for (uint32_t i = 0; i < hub->mappings.count; i++) {
        const struct extent extent = hub->mappings.items[i]->extent;
        const uint32_t end = extent.first % BANK_BITS / 8 + extent_size(extent);
        if (extent.first < FIRST_VARIABLE_PLACE && end > starts[extent.first / BANK_BITS + 1])
            starts[extent.first / BANK_BITS + 1] = end;
    }
    starts[BANK_COUNT + 1] = (hub->next_place - FIRST_VARIABLE_PLACE) / 8;
    for (uint32_t bank = 0; bank <= BANK_COUNT; bank++)
        starts[bank + 1] += starts[bank];
    for (uint32_t i = 0; i < hub->mappings.count; i++) {
        struct mapping *mapping = hub->mappings.items[i];
        const uint32_t first = mapping->extent.first;
        const uint32_t bank = first < FIRST_VARIABLE_PLACE ? first / BANK_BITS : BANK_COUNT;
        mapping->image_at = starts[bank] + (first - bank * BANK_BITS) / 8;
    }
    const uint32_t outputs = starts[IMAGE_OUTPUTS * IMAGE_UNIT_COUNT];
    hub->outputs =
        (struct memory_range){outputs, starts[IMAGE_MARKERS * IMAGE_UNIT_COUNT] - outputs};
    hub->image_size = starts[BANK_COUNT + 1];
}

static bool create_buffers(struct hub *hub, const struct program *program, struct error *error)
{
    lay_out_image(hub);
    hub->image = arena_allocate(&hub->arena, hub->image_size + 1, 4);
    if (!hub->image)
        return error_out_of_memory(error);
    hub->safe_values = hub->image + hub->image_size;
    hub->safe_mask = hub->safe_values + hub->image_size;
    hub->earlier_image = hub->safe_mask + hub->image_size;
    for (uint32_t i = 0; i < hub->links.count; i++)
        if (!link_create_buffers(hub->links.items[i]))
            return error_out_of_memory(error);
    if (program->resources.count == 1 || hub->links.count == 0)
        return true;
    hub->lock = priority_lock_create(error);
    return hub->lock != NULL;
}

struct hub *hub_create(const struct hub_options *options, const struct program *program,
                       struct error *error)
{
    struct hub *hub = malloc(sizeof *hub);
    if (!hub) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *hub = (struct hub){.clock = options->clock,
                        .safe_timeout_ns = options->safe_timeout_ns,
                        .bus_priority = options->bus_priority,
                        .separate_areas = program->separate_areas,
                        .types = program_create(),
                        .next_place = FIRST_VARIABLE_PLACE,
                        .phase = PHASE_STATES + PLCVM_STARTING};
    hub_init_mutex(&hub->mutex);
    if ((hub->types || error_out_of_memory(error)) &&
        read_settings(hub, options->bindings, "'motor: \"%QX0.0\"'", &hub->bindings, error) &&
        read_settings(hub, options->safe_outputs, "'\"%QX0.0\": true'", &hub->safe_outputs,
                      error) &&
        create_links(hub, options, program, error) && create_buffers(hub, program, error))
        return hub;
    hub_destroy(hub);
    return NULL;
}

void hub_destroy(struct hub *hub)
{
    if (!hub)
        return;
    for (uint32_t i = 0; i < hub->links.count; i++)
        link_destroy(hub->links.items[i]);
    for (uint32_t i = 0; i < hub->forces.count; i++) {
        free(hub->forces.items[i].name);
        free(hub->forces.items[i].value);
    }
    free(hub->forces.items);
    free(hub->links.items);
    free(hub->mappings.items);
    free(hub->bindings.list.items);
    free(hub->safe_outputs.list.items);
    program_destroy(hub->types);
    priority_lock_destroy(hub->lock);
    pthread_mutex_destroy(&hub->mutex);
    arena_free(&hub->arena);
    free(hub);
}

uint32_t hub_link_count(const struct hub *hub)
{
    return hub->links.count;
}
