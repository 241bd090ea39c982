#include "model/analysis/sharing.h"

#include <stdlib.h>

#include "model/analysis/priority_levels.h"
#include "model/analysis/usage.h"

struct analysis {
    struct program *program;
    struct range_set variables; /* overlapping symbols count as one */
    struct range_set pointers;  /* the variables that contain a pointer */
    struct range_set exempt;    /* what is never exchanged */
    struct memory_usage usage[PROGRAM_MAX_RESOURCES];
    struct range_set singles[PROGRAM_MAX_RESOURCES];
    struct range_set shared;
    uint8_t order[PROGRAM_MAX_RESOURCES]; /* in which resources are preferred as a global's home */
};

/* Returns, for each type, whether it contains a pointer. The caller frees the array. */
static bool *find_types_with_pointers(const struct program *program)
{
    bool *holds = calloc((size_t)program->types.count + 1, sizeof *holds);
    for (uint32_t i = 0; holds && i < program->types.count; i++) {
        const struct data_type *type = &program->types.items[i];
        holds[i] = type->kind == DATA_POINTER || (type->kind == DATA_ARRAY && holds[type->element]);
        if (type->kind == DATA_STRUCT || type->kind == DATA_BLOCK)
            for (uint32_t at = 0; at < type->member_count; at++)
                holds[i] |= holds[program->members.items[type->first_member + at].type];
    }
    return holds;
}

/* Returns a global's range, or an empty range for a variable that belongs to an instance. */
static struct memory_range global_range(const struct program *program, const struct symbol *symbol)
{
    const uint32_t size = program->types.items[symbol->type].size;
    return (struct memory_range){symbol->offset, symbol->offset < program->shared_end ? size : 0};
}

static void find_variables(struct analysis *analysis)
{
    const struct program *program = analysis->program;
    bool *holds_pointer = find_types_with_pointers(program);
    analysis->pointers.out_of_memory = !holds_pointer;
    for (uint32_t i = 0; holds_pointer && i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        range_set_add(&analysis->variables, global_range(program, symbol));
        if (holds_pointer[symbol->type])
            range_set_add(&analysis->pointers, global_range(program, symbol));
    }
    free(holds_pointer);
    range_set_normalise(&analysis->variables);
    range_set_normalise(&analysis->pointers);
}

/* Finds the memory that is never exchanged: constants, per-resource globals and the frame area.
 * Bytes that an ordinary symbol also covers are not exempt. */
static void find_exempt(struct analysis *analysis)
{
    const struct program *program = analysis->program;
    struct range_set exempt = {0};
    struct range_set ordinary = {0};
    for (uint32_t i = 0; i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        const bool is_exempt = symbol->flags & (VARIABLE_READ_ONLY | VARIABLE_PER_RESOURCE);
        range_set_add(is_exempt ? &exempt : &ordinary, global_range(program, symbol));
    }
    range_set_normalise(&exempt);
    range_set_normalise(&ordinary);
    range_set_add_difference(&analysis->exempt, &exempt, &ordinary);
    range_set_add(&analysis->exempt, program->frame);
    range_set_normalise(&analysis->exempt);
    range_set_free(&exempt);
    range_set_free(&ordinary);
}

static void add_usage(struct memory_usage *usage, const struct range_set *more)
{
    range_set_add_all(&usage->used, more);
    range_set_normalise(&usage->used);
}

/* Finds what each resource uses. A resource that follows pointers also uses everything whose
 * address an initialiser takes, since any pointer may start with such an address. */
static void find_usage(struct analysis *analysis)
{
    const struct program *program = analysis->program;
    struct memory_usage initialisers = usage_of_initialisers(program, &analysis->variables);
    for (uint32_t i = 0; i < program->resources.count; i++) {
        analysis->usage[i] = usage_of_resource(program, i, &analysis->variables);
        if (analysis->usage[i].follows_pointers)
            add_usage(&analysis->usage[i], &initialisers.addressed);
    }
    usage_free(&initialisers);
}

static void find_shared(struct analysis *analysis)
{
    struct range_set once = {0};
    struct range_set twice = {0};
    for (uint32_t i = 0; i < analysis->program->resources.count; i++) {
        range_set_add_common(&twice, &once, &analysis->usage[i].used);
        range_set_add_all(&once, &analysis->usage[i].used);
        range_set_normalise(&once);
    }
    range_set_normalise(&twice);
    range_set_add_difference(&analysis->shared, &twice, &analysis->exempt);
    range_set_normalise(&analysis->shared);
    range_set_free(&once);
    range_set_free(&twice);
}

/* Resources that share a pointer may pass each other any address that one of them has taken, so all
 * of them use those variables. One pass is enough, because what it adds is used only by these
 * resources, or was shared already. */
static void follow_shared_pointers(struct analysis *analysis)
{
    const uint32_t count = analysis->program->resources.count;
    struct range_set channels = {0};
    range_set_add_common(&channels, &analysis->shared, &analysis->pointers);
    struct range_set addressed = {0};
    for (uint32_t i = 0; i < count; i++)
        if (range_sets_meet(&channels, &analysis->usage[i].used))
            range_set_add_all(&addressed, &analysis->usage[i].addressed);
    for (uint32_t i = 0; i < count; i++)
        if (range_sets_meet(&channels, &analysis->usage[i].used))
            add_usage(&analysis->usage[i], &addressed);
    analysis->shared.out_of_memory |= channels.out_of_memory;
    range_set_free(&channels);
    range_set_free(&addressed);
    find_shared(analysis);
}

static void find_singles(struct analysis *analysis)
{
    const struct program *program = analysis->program;
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        range_set_add(&analysis->singles[task->resource], task->single);
    }
    for (uint32_t i = 0; i < program->resources.count; i++) {
        range_set_normalise(&analysis->singles[i]);
        analysis->shared.out_of_memory |= analysis->singles[i].out_of_memory;
    }
}

/* The variables of a program instance are used by a second resource if one of them is a SINGLE
 * input there or, under preemption, if a block in the instance has a task of its own. */
static void add_instance_usage(struct analysis *analysis)
{
    const struct program *program = analysis->program;
    for (uint32_t i = 0; i < program->instances.count; i++) {
        const struct instance *instance = &program->instances.items[i];
        const uint32_t resource = program->tasks.items[instance->task].resource;
        if (instance->own.offset >= program->shared_end)
            range_set_add(&analysis->usage[resource].used, instance->own);
    }
    for (uint32_t i = 0; i < program->resources.count; i++)
        add_usage(&analysis->usage[i], &analysis->singles[i]);
}

/* Chooses the resource through which tools access a global. A resource that has it as a SINGLE
 * input is preferred, because that resource then sees the edge of every write by a tool. */
static uint32_t home_of(const struct analysis *analysis, const struct symbol *symbol)
{
    const struct program *program = analysis->program;
    const struct memory_range range = global_range(program, symbol);
    if (symbol->flags & VARIABLE_PER_RESOURCE)
        return symbol->resource;
    for (uint32_t i = 0; i < program->resources.count; i++)
        if (range_set_meets(&analysis->singles[i], range))
            return i;
    for (uint32_t i = 0; i < program->resources.count; i++)
        if (range_set_meets(&analysis->usage[analysis->order[i]].used, range))
            return analysis->order[i];
    return symbol->resource;
}

/* Stores the results in the program. After a failure the program is unchanged. */
static bool publish(const struct analysis *analysis)
{
    struct program *program = analysis->program;
    struct range_set exchanged[PROGRAM_MAX_RESOURCES] = {0};
    bool failed = analysis->variables.out_of_memory;
    for (uint32_t i = 0; i < program->resources.count; i++) {
        range_set_add_common(&exchanged[i], &analysis->usage[i].used, &analysis->shared);
        range_set_join(&exchanged[i]);
        failed |= exchanged[i].out_of_memory;
    }
    for (uint32_t i = 0; i < program->resources.count; i++) {
        range_set_free(failed ? &exchanged[i] : &program->exchanged[i]);
        if (!failed)
            program->exchanged[i] = exchanged[i];
    }
    for (uint32_t i = 0; !failed && i < program->symbols.count; i++)
        program->symbols.items[i].resource = home_of(analysis, &program->symbols.items[i]);
    return !failed;
}

static void free_analysis(struct analysis *analysis)
{
    range_set_free(&analysis->variables);
    range_set_free(&analysis->pointers);
    range_set_free(&analysis->exempt);
    range_set_free(&analysis->shared);
    for (uint32_t i = 0; i < PROGRAM_MAX_RESOURCES; i++) {
        usage_free(&analysis->usage[i]);
        range_set_free(&analysis->singles[i]);
    }
}

bool sharing_derive(struct program *program, struct error *error)
{
    if (program->resources.count == 1)
        return true;
    struct analysis analysis = {.program = program};
    priority_levels_order(program, analysis.order);
    find_variables(&analysis);
    find_exempt(&analysis);
    find_usage(&analysis);
    find_singles(&analysis);
    add_instance_usage(&analysis);
    find_shared(&analysis);
    follow_shared_pointers(&analysis);
    const bool derived = publish(&analysis);
    free_analysis(&analysis);
    return derived || error_out_of_memory(error);
}
