#include "core/io/io_host_parts.h"

#include <stdlib.h>
#include <string.h>

#include "platform/os/priority_lock.h"

enum {
    MAX_DRIVER_INSTANCES = 256
};

void io_host_init_mutex(pthread_mutex_t *mutex)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
    if (pthread_mutex_init(mutex, &attributes) != 0)
        pthread_mutex_init(mutex, NULL);
    pthread_mutexattr_destroy(&attributes);
}

struct tree_place io_host_keep_place(struct io_host *io_host, struct tree_place place)
{
    if (!io_host->file)
        io_host->file = arena_format(&io_host->arena, "%s", place.file);
    place.file = io_host->file ? io_host->file : "the configuration";
    return place;
}

static bool read_settings(struct io_host *io_host, const struct tree_node *map, const char *example,
                          struct settings *settings, struct error *error)
{
    if (!map || map->kind == TREE_NULL)
        return true;
    if (map->kind != TREE_MAP)
        return tree_error(error, map->place, "expected keys with values, such as %s", example);
    for (const struct tree_node *node = map->first; node; node = node->next) {
        if (node->kind != TREE_SCALAR)
            return tree_error(error, node->key->place, "expected one value, such as %s", example);
        const struct setting setting = {arena_format(&io_host->arena, "%s", node->key->text),
                                        arena_format(&io_host->arena, "%s", node->text),
                                        io_host_keep_place(io_host, node->key->place)};
        if (!setting.name || !setting.value || !vector_push(&settings->list, setting))
            return error_out_of_memory(error);
    }
    return true;
}

static bool create_driver_instances(struct io_host *io_host, const struct io_host_options *options,
                                    const struct program *program, struct error *error)
{
    const struct tree_node *list = options->entries;
    if (!list || list->kind == TREE_NULL)
        return true;
    if (list->kind != TREE_LIST)
        return tree_error(error, list->place,
                          "io: expected a list, with entries such as '- driver: simulation'");
    for (const struct tree_node *entry = list->first; entry; entry = entry->next) {
        if (io_host->instances.count == MAX_DRIVER_INSTANCES)
            return tree_error(error, entry->place, "io: more than %d entries",
                              MAX_DRIVER_INSTANCES);
        if (!driver_instance_create(io_host, entry, options, program, error))
            return false;
    }
    return true;
}

/* Gives each mapping its offset in the image. Each bank takes the bytes up to the last one that is
 * mapped, and the variables that are mapped by name follow the last bank. */
static void lay_out_image(struct io_host *io_host)
{
    uint32_t starts[BANK_COUNT + 2] = {0};
    for (uint32_t i = 0; i < io_host->mappings.count; i++) {
        const struct bit_range bits = io_host->mappings.items[i]->bits;
        const uint32_t end = bits.first % BANK_BITS / 8 + bit_range_size(bits);
        if (bits.first < FIRST_VARIABLE_BIT && end > starts[bits.first / BANK_BITS + 1])
            starts[bits.first / BANK_BITS + 1] = end;
    }
    starts[BANK_COUNT + 1] = (io_host->next_variable_bit - FIRST_VARIABLE_BIT) / 8;
    for (uint32_t bank = 0; bank <= BANK_COUNT; bank++)
        starts[bank + 1] += starts[bank];
    for (uint32_t i = 0; i < io_host->mappings.count; i++) {
        struct mapping *mapping = io_host->mappings.items[i];
        const uint32_t first = mapping->bits.first;
        const uint32_t bank = first < FIRST_VARIABLE_BIT ? first / BANK_BITS : BANK_COUNT;
        mapping->image_at = starts[bank] + (first - bank * BANK_BITS) / 8;
    }
    const uint32_t outputs = starts[IMAGE_OUTPUTS * IMAGE_UNIT_COUNT];
    io_host->outputs =
        (struct memory_range){outputs, starts[IMAGE_MARKERS * IMAGE_UNIT_COUNT] - outputs};
    io_host->image_size = starts[BANK_COUNT + 1];
}

static bool create_buffers(struct io_host *io_host, const struct program *program,
                           struct error *error)
{
    lay_out_image(io_host);
    io_host->image = arena_allocate(&io_host->arena, io_host->image_size + 1, 4);
    if (!io_host->image)
        return error_out_of_memory(error);
    io_host->safe_values = io_host->image + io_host->image_size;
    io_host->safe_mask = io_host->safe_values + io_host->image_size;
    io_host->earlier_image = io_host->safe_mask + io_host->image_size;
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        if (!driver_instance_create_buffers(io_host->instances.items[i]))
            return error_out_of_memory(error);
    if (program->resources.count == 1 || io_host->instances.count == 0)
        return true;
    io_host->lock = priority_lock_create(error);
    return io_host->lock != NULL;
}

struct io_host *io_host_create(const struct io_host_options *options, const struct program *program,
                               struct error *error)
{
    struct io_host *io_host = malloc(sizeof *io_host);
    if (!io_host) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *io_host = (struct io_host){.clock = options->clock,
                                .safe_timeout_ns = options->safe_timeout_ns,
                                .bus_priority = options->bus_priority,
                                .follower_priority = options->follower_priority > 0
                                                         ? options->follower_priority
                                                         : options->bus_priority,
                                .separate_areas = program->separate_areas,
                                .types = program_create(),
                                .next_variable_bit = FIRST_VARIABLE_BIT,
                                .phase = PHASE_STATES + PLCVM_STARTING};
    io_host_init_mutex(&io_host->mutex);
    if ((io_host->types || error_out_of_memory(error)) &&
        read_settings(io_host, options->bindings, "'motor: \"%QX0.0\"'", &io_host->bindings,
                      error) &&
        read_settings(io_host, options->safe_outputs, "'\"%QX0.0\": true'", &io_host->safe_outputs,
                      error) &&
        create_driver_instances(io_host, options, program, error) &&
        create_buffers(io_host, program, error))
        return io_host;
    io_host_destroy(io_host);
    return NULL;
}

void io_host_destroy(struct io_host *io_host)
{
    if (!io_host)
        return;
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        driver_instance_destroy(io_host->instances.items[i]);
    for (uint32_t i = 0; i < io_host->forces.count; i++) {
        free(io_host->forces.items[i].name);
        free(io_host->forces.items[i].value);
    }
    free(io_host->forces.items);
    free(io_host->instances.items);
    free(io_host->mappings.items);
    free(io_host->bindings.list.items);
    free(io_host->safe_outputs.list.items);
    program_destroy(io_host->types);
    priority_lock_destroy(io_host->lock);
    pthread_mutex_destroy(&io_host->mutex);
    arena_free(&io_host->arena);
    free(io_host);
}

uint32_t io_host_driver_count(const struct io_host *io_host)
{
    return io_host->instances.count;
}
