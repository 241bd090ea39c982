#include "core/io/force.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "core/io/io_plan.h"

enum {
    MAX_FORCES = 256
};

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

/* Returns another force that overlaps the target's address, or NULL. */
static const struct force *find_overlapping(const struct io_plan *plan, const struct target *target,
                                            uint32_t own_index)
{
    const struct force_table *table = atomic_load(&plan->offered_forces);
    for (uint32_t i = 0; target->bits.first != NO_IO_BIT && i < table->list.count; i++)
        if (i != own_index && bit_ranges_meet(table->list.items[i].bits, target->bits))
            return &plan->io_host->forces.items[i];
    return NULL;
}

static bool check_target(const struct io_plan *plan, const struct target *target, uint32_t index,
                         struct error *error)
{
    const struct force *overlapping = find_overlapping(plan, target, index);
    if (overlapping)
        return error_set(error, NULL, "%s overlaps %s, which is forced already", target->name,
                         overlapping->name);
    if (!target->variable.type && !is_in_use(plan, target->bits))
        return error_set(error, NULL, "neither the program nor a driver uses %s", target->name);
    return index < MAX_FORCES || error_set(error, NULL, "%d forces are the limit", MAX_FORCES);
}

/* Puts the force at `index`. Afterwards `*force` is the one for the caller to free: the replaced
 * force, or on failure the new one. */
static bool install(struct io_host *io_host, uint32_t index, struct force *force,
                    struct error *error)
{
    const uint32_t count = io_host->forces.count;
    if (index == count && !vector_push(&io_host->forces, (struct force){0}))
        return error_out_of_memory(error);
    const struct force previous = io_host->forces.items[index];
    io_host->forces.items[index] = *force;
    if (force_table_update_all(io_host, error)) {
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
    const struct io_plan *plan = io_plan_in_use(io_host);
    struct target target;
    if (!force_table_find_target(&plan->io_map, name, &target, error))
        return NULL;
    const uint32_t index = position_of(io_host, target.name);
    if (!check_target(plan, &target, index, error))
        return NULL;
    struct force force = {.name = strdup(target.name), .uid = uid};
    uint8_t *bytes = io_map_parse_value(&plan->io_map, &target, value, &force.value, error);
    bool is_set = bytes && force_table_check_value(&plan->io_map, &target, bytes, error)
                      ? force.name || error_out_of_memory(error)
                      : error_locate(error, "%s", target.name);
    free(bytes);
    /* An address takes its type from the text, and a real such as 1.0 might read back as a whole
     * number. So the original text is kept. */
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
    const struct io_plan *plan = io_plan_in_use(io_host);
    struct target target;
    if (!io_map_find(&plan->io_map, name, &target, error))
        return false;
    *index = position_of(io_host, target.name);
    if (*index < io_host->forces.count)
        return true;
    const struct force *overlapping = find_overlapping(plan, &target, *index);
    return overlapping
               ? error_set(error, NULL, "%s is forced as %s", target.name, overlapping->name)
               : error_set(error, NULL, "%s is not forced", target.name);
}

bool force_release(struct io_host *io_host, uint32_t index, struct error *error)
{
    pthread_mutex_lock(&io_host->mutex);
    struct force *slot = &io_host->forces.items[index];
    const struct force released = *slot;
    const size_t tail = (--io_host->forces.count - index) * sizeof *slot;
    memmove(slot, slot + 1, tail);
    const bool is_released = force_table_update_all(io_host, error);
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
    const struct io_plan *plan = io_plan_in_use(io_host);
    struct target target;
    struct error ignored;
    if (io_host->forces.count == 0 || !io_map_find(&plan->io_map, name, &target, &ignored))
        return NULL;
    const uint32_t index = position_of(io_host, target.name);
    return index < io_host->forces.count ? &io_host->forces.items[index]
                                         : find_overlapping(plan, &target, index);
}

uint32_t force_count(const struct io_host *io_host)
{
    return io_host->forces.count;
}

const struct force *force_at(const struct io_host *io_host, uint32_t index)
{
    return &io_host->forces.items[index];
}
