#include "core/io/force.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "core/io/io_plan.h"
#include "core/io/value_check.h"

enum {
    MAX_FORCES = 256
};

void force_table_destroy(struct force_table *table)
{
    while (table) {
        struct force_table *older = table->older;
        for (uint32_t i = 0; i < table->list.count; i++)
            free(table->list.items[i].bytes);
        free(table->list.items);
        free(table->copies.list.items);
        retained_gaps_free(&table->retained_gaps);
        free(table);
        table = older;
    }
}

/* An output without a variable is forced only on its way out: in memory, nothing might ever
 * assign it again. */
static bool add_io_copies(const struct io_map *io_map, const struct target *target,
                          struct io_copies *copies)
{
    if (target->variable.type)
        return vector_push(&copies->list,
                           io_map_variable_io_copy(io_map, target, target->bits.first));
    uint32_t count = copies->list.count;
    if (!io_map_cover(io_map, target->bits, copies))
        return false;
    for (uint32_t i = count; i < copies->list.count; i++)
        if (!copies->list.items[i].is_output || io_map_symbol_at(io_map, &copies->list.items[i], 0))
            copies->list.items[count++] = copies->list.items[i];
    copies->list.count = count;
    return true;
}

static bool find_writable(const struct io_map *io_map, const char *name, struct target *target,
                          struct error *error)
{
    if (!io_map_find(io_map, name, target, error))
        return false;
    return !(target->variable.flags & VARIABLE_READ_ONLY) ||
           error_set(error, NULL, "%s is read-only", target->name);
}

/* The rest of a value that is forced in part may change, so that must not matter to its type. */
static bool check_value(const struct io_map *io_map, const struct target *target,
                        const uint8_t *bytes, struct error *error)
{
    if (target->variable.type) {
        const struct new_bits bits = {
            {io_copy_variable_memory(&target->variable).first, target->bits.count},
            bytes,
            target->bits.first % 8};
        return value_check_write(io_map->program, bits, error);
    }
    struct io_copies copies = {0};
    bool fits = io_map_cover(io_map, target->bits, &copies) || error_out_of_memory(error);
    for (uint32_t i = 0; fits && i < copies.list.count; i++)
        fits = value_check_write(
            io_map->program, value_check_io_copy_bits(&copies.list.items[i], target->bits, bytes),
            error);
    free(copies.list.items);
    return fits;
}

static bool add_forced(struct force_table *table, const struct io_map *io_map,
                       const struct force *force, struct error *error)
{
    struct target target;
    if (!find_writable(io_map, force->name, &target, error))
        return false;
    const uint32_t first = table->copies.list.count;
    if (!vector_reserve(&table->list, 1) || !add_io_copies(io_map, &target, &table->copies))
        return error_out_of_memory(error);
    uint8_t *bytes = io_map_parse_value(io_map, &target, force->value, NULL, error);
    if (bytes)
        table->list.items[table->list.count++] =
            (struct forced){target.bits, bytes, {first, table->copies.list.count - first}};
    return bytes && check_value(io_map, &target, bytes, error);
}

struct force_table *force_table_create(const struct io_plan *plan, struct error *error)
{
    const struct io_host *io_host = plan->io_host;
    struct force_table *table = calloc(1, sizeof *table);
    if (!table) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    table->generation = io_host->force_generation;
    for (uint32_t i = 0; i < io_host->forces.count; i++) {
        if (!add_forced(table, &plan->io_map, &io_host->forces.items[i], error)) {
            error_prefix(error, "the force on %.128s does not fit the new program",
                         io_host->forces.items[i].name);
            force_table_destroy(table);
            return NULL;
        }
    }
    for (uint32_t i = 0; i < table->copies.list.count; i++) {
        const struct io_copy *copy = &table->copies.list.items[i];
        const struct bit_range memory = io_copy_memory(copy);
        retained_gaps_add(&table->retained_gaps, &plan->application->retained, copy->users,
                          (struct bit_range){memory.first, memory.count});
    }
    if (!table->retained_gaps.out_of_memory)
        return table;
    force_table_destroy(table);
    (void)error_out_of_memory(error);
    return NULL;
}

/* The gaps go first: a resource that has taken the table may no longer be reading older ones. */
void force_table_offer(struct io_plan *plan, struct force_table *table)
{
    table->older = atomic_load(&plan->offered_forces);
    atomic_store(&plan->application->retained.forced, &table->retained_gaps);
    atomic_store(&plan->offered_forces, table);
}

/* Frees the tables that every resource has left behind. */
static void offer_next_forces(struct io_plan *plan)
{
    struct force_table *table = plan->next_forces;
    force_table_offer(plan, table);
    uint64_t oldest = UINT64_MAX;
    for (uint32_t i = 0; i < plan->io_map.program->resources.count; i++) {
        const uint64_t taken = atomic_load(&plan->taken_generations[i]);
        oldest = taken < oldest ? taken : oldest;
    }
    while (table->older && table->older->generation >= oldest)
        table = table->older;
    force_table_destroy(table->older);
    table->older = NULL;
}

/* To every plan, or to none. */
static bool spread(struct io_host *io_host, struct error *error)
{
    bool complete = true;
    io_host->force_generation++;
    for (struct io_plan *plan = io_host->plans; plan; plan = plan->next) {
        plan->next_forces = complete ? force_table_create(plan, error) : NULL;
        complete = plan->next_forces != NULL;
    }
    for (struct io_plan *plan = io_host->plans; plan; plan = plan->next) {
        if (complete)
            offer_next_forces(plan);
        else
            force_table_destroy(plan->next_forces);
    }
    return complete;
}

static uint32_t position_of(const struct io_host *io_host, const char *name)
{
    uint32_t index = 0;
    while (index < io_host->forces.count &&
           !text_same_name(io_host->forces.items[index].name, name))
        index++;
    return index;
}

static bool is_in_use(const struct io_plan *plan, struct bit_range bits)
{
    struct io_copies copies = {0};
    bool is_used = !io_map_cover(&plan->io_map, bits, &copies) || copies.list.count > 0;
    free(copies.list.items);
    for (uint32_t i = 0; i < plan->io_host->mappings.count; i++)
        is_used |= bit_ranges_meet(plan->io_host->mappings.items[i]->bits, bits);
    return is_used;
}

/* Whatever else is forced at the same address, or NULL. */
static const struct force *rival_of(const struct io_plan *plan, const struct target *target,
                                    uint32_t own_index)
{
    const struct force_table *table = atomic_load(&plan->offered_forces);
    for (uint32_t i = 0; target->bits.first != UNMAPPED_PLACE && i < table->list.count; i++)
        if (i != own_index && bit_ranges_meet(table->list.items[i].bits, target->bits))
            return &plan->io_host->forces.items[i];
    return NULL;
}

static bool check_target(const struct io_plan *plan, const struct target *target, uint32_t index,
                         struct error *error)
{
    const struct force *rival = rival_of(plan, target, index);
    if (rival)
        return error_set(error, NULL, "%s overlaps %s, which is forced already", target->name,
                         rival->name);
    if (!target->variable.type && !is_in_use(plan, target->bits))
        return error_set(error, NULL, "neither the program nor a driver uses %s", target->name);
    return index < MAX_FORCES || error_set(error, NULL, "%d forces are the limit", MAX_FORCES);
}

/* Leaves in `force` the one that is not kept. */
static bool install(struct io_host *io_host, uint32_t index, struct force *force,
                    struct error *error)
{
    const uint32_t count = io_host->forces.count;
    if (index == count && !vector_push(&io_host->forces, (struct force){0}))
        return error_out_of_memory(error);
    const struct force previous = io_host->forces.items[index];
    io_host->forces.items[index] = *force;
    if (spread(io_host, error)) {
        *force = previous;
        return true;
    }
    io_host->forces.items[index] = previous;
    io_host->forces.count = count;
    return false;
}

const struct force *force_set(struct io_host *io_host, const char *name, const char *value,
                              uint32_t uid, struct error *error)
{
    const struct io_plan *plan = plan_in_use(io_host);
    struct target target;
    if (!find_writable(&plan->io_map, name, &target, error))
        return NULL;
    const uint32_t index = position_of(io_host, target.name);
    if (!check_target(plan, &target, index, error))
        return NULL;
    struct force force = {.name = strdup(target.name), .uid = uid};
    uint8_t *bytes = io_map_parse_value(&plan->io_map, &target, value, &force.value, error);
    bool is_set = bytes && check_value(&plan->io_map, &target, bytes, error)
                      ? force.name || error_out_of_memory(error)
                      : error_locate(error, "%s", target.name);
    free(bytes);
    /* An address takes its type from the text, and a real may read back as a whole number. */
    if (is_set && !target.variable.type && strchr(value, '.')) {
        free(force.value);
        force.value = strdup(value);
        is_set = force.value || error_out_of_memory(error);
    }
    pthread_mutex_lock(&io_host->mutex);
    is_set = is_set && install(io_host, index, &force, error);
    pthread_mutex_unlock(&io_host->mutex);
    free(force.name);
    free(force.value);
    return is_set ? &io_host->forces.items[index] : NULL;
}

bool force_find(struct io_host *io_host, const char *name, uint32_t *index, struct error *error)
{
    const struct io_plan *plan = plan_in_use(io_host);
    struct target target;
    if (!io_map_find(&plan->io_map, name, &target, error))
        return false;
    *index = position_of(io_host, target.name);
    if (*index < io_host->forces.count)
        return true;
    const struct force *rival = rival_of(plan, &target, *index);
    return rival ? error_set(error, NULL, "%s is forced as %s", target.name, rival->name)
                 : error_set(error, NULL, "%s is not forced", target.name);
}

bool force_release(struct io_host *io_host, uint32_t index, struct error *error)
{
    pthread_mutex_lock(&io_host->mutex);
    struct force *slot = &io_host->forces.items[index];
    const struct force released = *slot;
    const size_t tail = (--io_host->forces.count - index) * sizeof *slot;
    memmove(slot, slot + 1, tail);
    const bool is_released = spread(io_host, error);
    if (is_released) {
        free(released.name);
        free(released.value);
    } else {
        memmove(slot + 1, slot, tail);
        *slot = released;
        io_host->forces.count++;
    }
    pthread_mutex_unlock(&io_host->mutex);
    return is_released;
}

const struct force *force_holding(struct io_host *io_host, const char *name)
{
    const struct io_plan *plan = plan_in_use(io_host);
    struct target target;
    struct error ignored;
    if (io_host->forces.count == 0 || !io_map_find(&plan->io_map, name, &target, &ignored))
        return NULL;
    const uint32_t index = position_of(io_host, target.name);
    return index < io_host->forces.count ? &io_host->forces.items[index]
                                         : rival_of(plan, &target, index);
}

uint32_t force_count(const struct io_host *io_host)
{
    return io_host->forces.count;
}

const struct force *force_at(const struct io_host *io_host, uint32_t index)
{
    return &io_host->forces.items[index];
}
