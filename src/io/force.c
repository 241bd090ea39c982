#include "io/force.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "io/plan.h"
#include "io/value_check.h"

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
        free(table->steps.list.items);
        retained_gaps_free(&table->retained_gaps);
        free(table);
        table = older;
    }
}

/* An output without a variable is forced only on its way out: in memory, nothing might ever
 * assign it again. */
static bool add_steps(const struct atlas *atlas, const struct target *target, struct steps *steps)
{
    if (target->variable.type)
        return vector_push(&steps->list, atlas_variable_step(atlas, target, target->extent.first));
    uint32_t count = steps->list.count;
    if (!atlas_cover(atlas, target->extent, steps))
        return false;
    for (uint32_t i = count; i < steps->list.count; i++)
        if (!steps->list.items[i].is_output || atlas_symbol_at(atlas, &steps->list.items[i], 0))
            steps->list.items[count++] = steps->list.items[i];
    steps->list.count = count;
    return true;
}

static bool find_writable(const struct atlas *atlas, const char *name, struct target *target,
                          struct error *error)
{
    if (!atlas_find(atlas, name, target, error))
        return false;
    return !(target->variable.flags & VARIABLE_READ_ONLY) ||
           error_set(error, NULL, "%s is read-only", target->name);
}

/* The rest of a value that is forced in part may change, so that must not matter to its type. */
static bool check_value(const struct atlas *atlas, const struct target *target,
                        const uint8_t *bytes, struct error *error)
{
    if (target->variable.type) {
        const struct new_bits bits = {
            {step_variable_memory(&target->variable).first, target->extent.bits},
            bytes,
            target->extent.first % 8};
        return value_check_write(atlas->program, bits, error);
    }
    struct steps steps = {0};
    bool fits = atlas_cover(atlas, target->extent, &steps) || error_out_of_memory(error);
    for (uint32_t i = 0; fits && i < steps.list.count; i++)
        fits = value_check_write(atlas->program,
                                 value_check_step_bits(&steps.list.items[i], target->extent, bytes),
                                 error);
    free(steps.list.items);
    return fits;
}

static bool add_forced(struct force_table *table, const struct atlas *atlas,
                       const struct force *force, struct error *error)
{
    struct target target;
    if (!find_writable(atlas, force->name, &target, error))
        return false;
    const uint32_t first = table->steps.list.count;
    if (!vector_reserve(&table->list, 1) || !add_steps(atlas, &target, &table->steps))
        return error_out_of_memory(error);
    uint8_t *bytes = atlas_parse_value(atlas, &target, force->value, NULL, error);
    if (bytes)
        table->list.items[table->list.count++] =
            (struct forced){target.extent, bytes, {first, table->steps.list.count - first}};
    return bytes && check_value(atlas, &target, bytes, error);
}

struct force_table *force_table_create(const struct plan *plan, struct error *error)
{
    const struct hub *hub = plan->hub;
    struct force_table *table = calloc(1, sizeof *table);
    if (!table) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    table->generation = hub->force_generation;
    for (uint32_t i = 0; i < hub->forces.count; i++) {
        if (!add_forced(table, &plan->atlas, &hub->forces.items[i], error)) {
            error_prefix(error, "the force on %.128s does not fit the new program",
                         hub->forces.items[i].name);
            force_table_destroy(table);
            return NULL;
        }
    }
    for (uint32_t i = 0; i < table->steps.list.count; i++) {
        const struct step *step = &table->steps.list.items[i];
        const struct extent memory = step_memory(step);
        retained_gaps_add(&table->retained_gaps, &plan->application->retained, step->users,
                          (struct bit_range){memory.first, memory.bits});
    }
    if (!table->retained_gaps.out_of_memory)
        return table;
    force_table_destroy(table);
    (void)error_out_of_memory(error);
    return NULL;
}

/* The gaps go first: a resource that has taken the table may no longer be reading older ones. */
void force_table_offer(struct plan *plan, struct force_table *table)
{
    table->older = atomic_load(&plan->offered_forces);
    atomic_store(&plan->application->retained.forced, &table->retained_gaps);
    atomic_store(&plan->offered_forces, table);
}

/* Frees the tables that every resource has left behind. */
static void offer_draft(struct plan *plan)
{
    struct force_table *table = plan->draft;
    force_table_offer(plan, table);
    uint64_t oldest = UINT64_MAX;
    for (uint32_t i = 0; i < plan->atlas.program->resources.count; i++) {
        const uint64_t taken = atomic_load(&plan->taken_generations[i]);
        oldest = taken < oldest ? taken : oldest;
    }
    while (table->older && table->older->generation >= oldest)
        table = table->older;
    force_table_destroy(table->older);
    table->older = NULL;
}

/* To every plan, or to none. */
static bool spread(struct hub *hub, struct error *error)
{
    bool complete = true;
    hub->force_generation++;
    for (struct plan *plan = hub->plans; plan; plan = plan->next) {
        plan->draft = complete ? force_table_create(plan, error) : NULL;
        complete = plan->draft != NULL;
    }
    for (struct plan *plan = hub->plans; plan; plan = plan->next) {
        if (complete)
            offer_draft(plan);
        else
            force_table_destroy(plan->draft);
    }
    return complete;
}

static uint32_t position_of(const struct hub *hub, const char *name)
{
    uint32_t index = 0;
    while (index < hub->forces.count && !text_same_name(hub->forces.items[index].name, name))
        index++;
    return index;
}

static bool is_in_use(const struct plan *plan, struct extent extent)
{
    struct steps steps = {0};
    bool is_used = !atlas_cover(&plan->atlas, extent, &steps) || steps.list.count > 0;
    free(steps.list.items);
    for (uint32_t i = 0; i < plan->hub->mappings.count; i++)
        is_used |= extents_meet(plan->hub->mappings.items[i]->extent, extent);
    return is_used;
}

/* Whatever else is forced at the same address, or NULL. */
static const struct force *rival_of(const struct plan *plan, const struct target *target,
                                    uint32_t own_index)
{
    const struct force_table *table = atomic_load(&plan->offered_forces);
    for (uint32_t i = 0; target->extent.first != UNMAPPED_PLACE && i < table->list.count; i++)
        if (i != own_index && extents_meet(table->list.items[i].extent, target->extent))
            return &plan->hub->forces.items[i];
    return NULL;
}

static bool check_target(const struct plan *plan, const struct target *target, uint32_t index,
                         struct error *error)
{
    const struct force *rival = rival_of(plan, target, index);
    if (rival)
        return error_set(error, NULL, "%s overlaps %s, which is forced already", target->name,
                         rival->name);
    if (!target->variable.type && !is_in_use(plan, target->extent))
        return error_set(error, NULL, "neither the program nor a driver uses %s", target->name);
    return index < MAX_FORCES || error_set(error, NULL, "%d forces are the limit", MAX_FORCES);
}

/* Leaves in `force` the one that is not kept. */
static bool install(struct hub *hub, uint32_t index, struct force *force, struct error *error)
{
    const uint32_t count = hub->forces.count;
    if (index == count && !vector_push(&hub->forces, (struct force){0}))
        return error_out_of_memory(error);
    const struct force previous = hub->forces.items[index];
    hub->forces.items[index] = *force;
    if (spread(hub, error)) {
        *force = previous;
        return true;
    }
    hub->forces.items[index] = previous;
    hub->forces.count = count;
    return false;
}

const struct force *force_set(struct hub *hub, const char *name, const char *value, uint32_t uid,
                              struct error *error)
{
    const struct plan *plan = plan_in_use(hub);
    struct target target;
    if (!find_writable(&plan->atlas, name, &target, error))
        return NULL;
    const uint32_t index = position_of(hub, target.name);
    if (!check_target(plan, &target, index, error))
        return NULL;
    struct force force = {.name = strdup(target.name), .uid = uid};
    uint8_t *bytes = atlas_parse_value(&plan->atlas, &target, value, &force.value, error);
    bool is_set = bytes && check_value(&plan->atlas, &target, bytes, error)
                      ? force.name || error_out_of_memory(error)
                      : error_locate(error, "%s", target.name);
    free(bytes);
    /* An address takes its type from the text, and a real may read back as a whole number. */
    if (is_set && !target.variable.type && strchr(value, '.')) {
        free(force.value);
        force.value = strdup(value);
        is_set = force.value || error_out_of_memory(error);
    }
    pthread_mutex_lock(&hub->mutex);
    is_set = is_set && install(hub, index, &force, error);
    pthread_mutex_unlock(&hub->mutex);
    free(force.name);
    free(force.value);
    return is_set ? &hub->forces.items[index] : NULL;
}

bool force_find(struct hub *hub, const char *name, uint32_t *index, struct error *error)
{
    const struct plan *plan = plan_in_use(hub);
    struct target target;
    if (!atlas_find(&plan->atlas, name, &target, error))
        return false;
    *index = position_of(hub, target.name);
    if (*index < hub->forces.count)
        return true;
    const struct force *rival = rival_of(plan, &target, *index);
    return rival ? error_set(error, NULL, "%s is forced as %s", target.name, rival->name)
                 : error_set(error, NULL, "%s is not forced", target.name);
}

bool force_release(struct hub *hub, uint32_t index, struct error *error)
{
    pthread_mutex_lock(&hub->mutex);
    struct force *slot = &hub->forces.items[index];
    const struct force released = *slot;
    const size_t tail = (--hub->forces.count - index) * sizeof *slot;
    memmove(slot, slot + 1, tail);
    const bool is_released = spread(hub, error);
    if (is_released) {
        free(released.name);
        free(released.value);
    } else {
        memmove(slot + 1, slot, tail);
        *slot = released;
        hub->forces.count++;
    }
    pthread_mutex_unlock(&hub->mutex);
    return is_released;
}

const struct force *force_holding(struct hub *hub, const char *name)
{
    const struct plan *plan = plan_in_use(hub);
    struct target target;
    struct error ignored;
    if (hub->forces.count == 0 || !atlas_find(&plan->atlas, name, &target, &ignored))
        return NULL;
    const uint32_t index = position_of(hub, target.name);
    return index < hub->forces.count ? &hub->forces.items[index] : rival_of(plan, &target, index);
}

uint32_t force_count(const struct hub *hub)
{
    return hub->forces.count;
}

const struct force *force_at(const struct hub *hub, uint32_t index)
{
    return &hub->forces.items[index];
}
