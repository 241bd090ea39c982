#include "core/io/force_table.h"

#include <stdlib.h>

#include "core/io/io_plan.h"
#include "core/io/value_check.h"

void force_table_destroy(struct force_table *table)
{
    while (table) {
        struct force_table *older = table->older;
        for (uint32_t i = 0; i < table->list.count; i++)
            free(table->list.items[i].bytes);
        free(table->list.items);
        free(table->copies.list.items);
        retained_exclusions_free(&table->retained_exclusions);
        free(table);
        table = older;
    }
}

/* Appends the copies that store a force in program memory. An output without a variable gets none
 * and is forced only on its way to the drivers, because after the release nothing might ever
 * overwrite the forced value in memory. */
static bool add_copies(const struct io_map *io_map, const struct target *target,
                       struct io_copies *copies)
{
    if (target->variable.type)
        return vector_push(&copies->list, io_map_variable_copy(io_map, target, target->bits.first));
    uint32_t count = copies->list.count;
    if (!io_map_cover(io_map, target->bits, copies))
        return false;
    for (uint32_t i = count; i < copies->list.count; i++)
        if (!copies->list.items[i].is_output || io_map_symbol_at(io_map, &copies->list.items[i], 0))
            copies->list.items[count++] = copies->list.items[i];
    copies->list.count = count;
    return true;
}

bool force_table_find_target(const struct io_map *io_map, const char *name, struct target *target,
                             struct error *error)
{
    if (!io_map_find(io_map, name, target, error))
        return false;
    return !(target->variable.flags & VARIABLE_READ_ONLY) ||
           error_set(error, NULL, "%s is read-only", target->name);
}

/* A force on a part of a value must fit whatever the other bits are, since those may change. */
bool force_table_check_value(const struct io_map *io_map, const struct target *target,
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
            io_map->program, value_check_copied_bits(&copies.list.items[i], target->bits, bytes),
            error);
    free(copies.list.items);
    return fits;
}

static bool add_forced(struct force_table *table, const struct io_map *io_map,
                       const struct force *force, struct error *error)
{
    struct target target;
    if (!force_table_find_target(io_map, force->name, &target, error))
        return false;
    const uint32_t first = table->copies.list.count;
    if (!vector_reserve(&table->list, 1) || !add_copies(io_map, &target, &table->copies))
        return error_out_of_memory(error);
    uint8_t *bytes = io_map_parse_value(io_map, &target, force->value, NULL, error);
    if (bytes)
        table->list.items[table->list.count++] =
            (struct forced){target.bits, bytes, {first, table->copies.list.count - first}};
    return bytes && force_table_check_value(io_map, &target, bytes, error);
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
        retained_exclusions_add(&table->retained_exclusions, &plan->application->retained,
                                copy->users, memory);
    }
    if (!table->retained_exclusions.out_of_memory)
        return table;
    force_table_destroy(table);
    (void)error_out_of_memory(error);
    return NULL;
}

/* The retained gaps are replaced first. Once a resource has taken the new table the older ones may
 * be freed, so it must not be able to find their gaps any more. */
void force_table_offer(struct io_plan *plan, struct force_table *table)
{
    table->older = atomic_load(&plan->offered_forces);
    atomic_store(&plan->application->retained.forced, &table->retained_exclusions);
    atomic_store(&plan->offered_forces, table);
}

/* Offers `next_forces`, and frees the tables that no resource uses any more. */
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

bool force_table_update_all(struct io_host *io_host, struct error *error)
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
