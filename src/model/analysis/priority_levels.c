#include "model/analysis/priority_levels.h"

#include <string.h>

#include "base/text.h"
#include "model/analysis/usage.h"

/* The levels of one declared resource. */
struct levels {
    uint32_t priorities[PROGRAM_MAX_RESOURCES + 1]; /* ascending; one more tells of too many */
    uint32_t priority_count;
    uint32_t count;                                /* with the spare ones */
    uint32_t first;                                /* among the new resources */
    uint32_t resources[PROGRAM_MAX_RESOURCES + 1]; /* the one that each priority gets */
};

uint32_t priority_levels_first(const struct program *program, uint32_t resource)
{
    const struct resource *resources = program->resources.items;
    while (program->is_preemptive && resource > 0 &&
           text_same_name(resources[resource - 1].name, resources[resource].name))
        resource--;
    return resource;
}

uint32_t priority_levels_priority(const struct program *program, uint32_t resource)
{
    for (uint32_t i = 0; i < program->tasks.count; i++)
        if (program->tasks.items[i].resource == resource)
            return program->tasks.items[i].priority;
    return PROGRAM_NONE;
}

bool priority_levels_is_spare(const struct program *program, uint32_t resource)
{
    return program->is_preemptive && priority_levels_priority(program, resource) == PROGRAM_NONE;
}

uint32_t priority_levels_default_home(const struct program *program, uint32_t resource)
{
    const uint32_t first = priority_levels_first(program, resource);
    uint32_t home = first;
    uint64_t best = UINT64_MAX;
    for (uint32_t i = 0; program->is_preemptive && i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        const bool may_never_run = !task->enabled || task->kind == TASK_EVENT;
        const uint64_t order = (uint64_t)may_never_run << 32 | task->priority;
        if (order < best && priority_levels_first(program, task->resource) == first) {
            best = order;
            home = task->resource;
        }
    }
    return home;
}

static void add_priority(struct levels *levels, uint32_t priority)
{
    uint32_t at = 0;
    while (at < levels->priority_count && levels->priorities[at] < priority)
        at++;
    if (levels->priority_count == COUNT_OF(levels->priorities) ||
        (at < levels->priority_count && levels->priorities[at] == priority))
        return;
    memmove(&levels->priorities[at + 1], &levels->priorities[at],
            (levels->priority_count++ - at) * sizeof *levels->priorities);
    levels->priorities[at] = priority;
}

static uint32_t position_of(const struct levels *levels, uint32_t priority)
{
    uint32_t at = 0;
    while (levels->priorities[at] != priority)
        at++;
    return at;
}

uint32_t priority_levels_rank(const struct program *program, uint32_t resource)
{
    if (!program->is_preemptive)
        return 0;
    struct levels all = {0};
    for (uint32_t i = 0; i < program->resources.count; i++)
        add_priority(&all, priority_levels_priority(program, i));
    return position_of(&all, priority_levels_priority(program, resource));
}

void priority_levels_order(const struct program *program, uint8_t order[PROGRAM_MAX_RESOURCES])
{
    uint32_t ranks[PROGRAM_MAX_RESOURCES];
    for (uint32_t i = 0; i < program->resources.count; i++) {
        ranks[i] = priority_levels_rank(program, i);
        uint32_t at = i;
        for (; at > 0 && ranks[order[at - 1]] > ranks[i]; at--)
            order[at] = order[at - 1];
        order[at] = (uint8_t)i;
    }
}

static bool count_levels(const struct program *program, struct levels levels[], struct error *error)
{
    uint32_t total = 0;
    for (uint32_t i = 0; i < program->resources.count; i++) {
        levels[i].count = levels[i].priority_count > 0 ? levels[i].priority_count : 1;
        total += levels[i].count;
    }
    if (total > PROGRAM_MAX_RESOURCES)
        return error_set(error, NULL,
                         "each priority in each resource needs a thread, and %d are the limit; "
                         "let some tasks have the same priority",
                         PROGRAM_MAX_RESOURCES);
    for (uint32_t i = 0; i < program->resources.count && total + i < PROGRAM_MAX_RESOURCES; i++)
        levels[i].count++;
    return true;
}

static bool copy_counts(const struct program *program, const struct program *previous,
                        struct levels levels[], struct error *error)
{
    uint32_t declared = 0;
    bool is_same = true;
    for (uint32_t i = 0; is_same && i < previous->resources.count; i++) {
        declared += priority_levels_first(previous, i) == i;
        is_same = declared <= program->resources.count &&
                  text_same_name(previous->resources.items[i].name,
                                 program->resources.items[declared - 1].name);
        levels[declared - 1].count += is_same;
    }
    if (!is_same || declared != program->resources.count)
        return error_set(error, NULL,
                         "the new program has other resources; a change of resources needs a "
                         "restart of the daemon");
    for (uint32_t i = 0; i < program->resources.count; i++)
        if (levels[i].priority_count > levels[i].count)
            return error_set(error, NULL,
                             "the tasks of resource %s now have more priorities than its %u "
                             "threads; that needs a restart of the daemon",
                             program->resources.items[i].name, levels[i].count);
    return true;
}

/* The level that a task of this priority had before, unless its bit is set in `taken`; or else
 * PROGRAM_NONE. */
static uint32_t find_previous_level(const struct program *program, const struct program *previous,
                                    const struct task *like, uint32_t taken)
{
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        for (uint32_t at = 0; task->resource == like->resource &&
                              task->priority == like->priority && at < previous->tasks.count;
             at++) {
            const struct task *before = &previous->tasks.items[at];
            if (!(taken >> before->resource & 1) && text_same_name(before->name, task->name))
                return before->resource;
        }
    }
    return PROGRAM_NONE;
}

/* The more urgent priorities choose first. */
static void assign_levels(const struct program *program, const struct program *previous,
                          uint32_t declared, struct levels *levels)
{
    uint32_t taken = ~(((1U << levels->count) - 1) << levels->first);
    for (uint32_t i = 0; i < levels->priority_count; i++) {
        const struct task like = {.resource = declared, .priority = levels->priorities[i]};
        levels->resources[i] =
            previous ? find_previous_level(program, previous, &like, taken) : PROGRAM_NONE;
        if (levels->resources[i] != PROGRAM_NONE)
            taken |= 1U << levels->resources[i];
    }
    for (uint32_t i = 0; i < levels->priority_count || i == 0; i++) {
        if (levels->priority_count == 0 || levels->resources[i] == PROGRAM_NONE)
            levels->resources[i] = (uint32_t)__builtin_ctz(~taken);
        taken |= 1U << levels->resources[i];
    }
}

/* A variable of a program instance belongs to the level that runs the instance. The others get
 * their level when the sharing is derived. */
static void move_symbols(struct program *program, const struct levels levels[],
                         uint32_t declared_count)
{
    uint32_t homes[PROGRAM_MAX_RESOURCES] = {0};
    for (uint32_t i = 0; i < declared_count; i++)
        homes[i] = priority_levels_default_home(program, levels[i].first);
    uint32_t last = 0;
    for (uint32_t i = 0; i < program->symbols.count; i++) {
        struct symbol *symbol = &program->symbols.items[i];
        symbol->resource = homes[symbol->resource];
        /* Symbols mostly come in the order of their instances, so the search goes on from there. */
        for (uint32_t n = 0; symbol->offset >= program->shared_end && n < program->instances.count;
             n++, last = (last + 1) % program->instances.count) {
            const struct instance *instance = &program->instances.items[last];
            if (symbol->offset - instance->own.offset < instance->own.size) {
                symbol->resource = program->tasks.items[instance->task].resource;
                break;
            }
        }
    }
}

/* Globals of one name in several resources have one address. The exchange goes by addresses, so it
 * cannot share such a global among just one resource's levels. */
static bool place_own_global(struct program *program, struct symbol *symbol,
                             const struct memory_usage usage[], struct error *error)
{
    const struct memory_range range = {symbol->offset, program->types.items[symbol->type].size};
    const uint32_t first = priority_levels_first(program, symbol->resource);
    uint32_t users = 0;
    for (uint32_t i = first; i < program->resources.count; i++) {
        if (priority_levels_first(program, i) == first && range_set_meets(&usage[i].used, range)) {
            symbol->resource = i;
            users++;
        }
    }
    return users < 2 || symbol->flags & VARIABLE_READ_ONLY ||
           error_set(error, NULL,
                     "tasks of different priorities use %s, and another resource has a global of "
                     "that name; rename one of them",
                     symbol->name);
}

static bool place_own_globals(struct program *program, struct error *error)
{
    struct memory_usage usage[PROGRAM_MAX_RESOURCES];
    bool is_placed = true;
    for (uint32_t i = 0; i < program->resources.count; i++) {
        usage[i] = usage_of_resource(program, i, &(struct range_set){0});
        is_placed = is_placed && (!usage[i].used.out_of_memory || error_out_of_memory(error));
    }
    for (uint32_t i = 0; is_placed && i < program->symbols.count; i++)
        if (program->symbols.items[i].flags & VARIABLE_PER_RESOURCE)
            is_placed = place_own_global(program, &program->symbols.items[i], usage, error);
    for (uint32_t i = 0; i < program->resources.count; i++)
        usage_free(&usage[i]);
    return is_placed;
}

bool priority_levels_split(struct program *program, const struct program *previous,
                           struct error *error)
{
    struct levels levels[PROGRAM_MAX_RESOURCES + 1] = {0};
    for (uint32_t i = 0; i < program->tasks.count; i++)
        add_priority(&levels[program->tasks.items[i].resource], program->tasks.items[i].priority);
    if (!(previous ? copy_counts(program, previous, levels, error)
                   : count_levels(program, levels, error)))
        return false;
    if (!vector_reserve(&program->resources, PROGRAM_MAX_RESOURCES))
        return error_out_of_memory(error);

    struct resource declared[PROGRAM_MAX_RESOURCES];
    const uint32_t declared_count = program->resources.count;
    memcpy(declared, program->resources.items, declared_count * sizeof *declared);
    program->resources.count = 0;
    for (uint32_t i = 0; i < declared_count; i++) {
        levels[i].first = program->resources.count;
        for (uint32_t n = 0; n < levels[i].count; n++)
            program->resources.items[program->resources.count++] = declared[i];
        assign_levels(program, previous, i, &levels[i]);
    }
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        struct task *task = &program->tasks.items[i];
        const struct levels *own = &levels[task->resource];
        task->resource = own->resources[position_of(own, task->priority)];
    }
    program->is_preemptive = true;
    move_symbols(program, levels, declared_count);
    return place_own_globals(program, error);
}
