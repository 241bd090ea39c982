#include "engines/translator/plan.h"

/* `own` is NULL if it differs from call to call. */
static void note_call(struct function_plan *callee, struct write_range self,
                      const struct memory_range *own)
{
    struct write_range *all = &callee->effects->self;
    *all = callee->is_needed ? effects_span(*all, self) : self;
    if (own && !callee->is_needed) {
        callee->has_one_owner = true;
        callee->own = *own;
    } else if (!own || own->offset != callee->own.offset || own->size != callee->own.size) {
        callee->has_one_owner = false;
    }
    callee->is_needed = true;
}

/* `instance` is NULL for a resource's round_start. */
static void mark_entry(struct native_plan *plan, uint32_t index, const struct instance *instance)
{
    if (index == PROGRAM_NONE)
        return;
    struct function_plan *function = &plan->functions[index];
    const uint32_t self = instance ? instance->self : 0;
    function->is_entry = true;
    note_call(
        function,
        (struct write_range){WRITE_RANGE_ABSOLUTE, self, self + function->function->self_size},
        instance ? &instance->own : NULL);
}

static void mark_callees(struct native_plan *plan, const struct function_plan *caller)
{
    for (uint32_t at = 0; at < caller->function->count; at++) {
        const struct operand *operands = caller->code[at].operands;
        if (opcode_is_call(caller->code[at].opcode))
            note_call(&plan->functions[operands[0].offset],
                      effects_absolute(caller->effects,
                                       effects_write_range(caller->effects, operands[1])),
                      caller->has_one_owner ? &caller->own : NULL);
    }
}

static bool analyse(struct native_plan *plan, struct function_plan *function)
{
    function->steps = arena_allocate(&plan->arena, (size_t)function->function->count + 1,
                                     sizeof *function->steps);
    if (!function->steps || !plan_find_loops(plan, function) || !plan_find_pieces(plan, function))
        return false;
    for (uint32_t at = 0; at < function->function->count; at++) {
        struct loop_plan *loop = function->steps[at].loop;
        if (!loop || loop->head != at)
            continue;
        plan_choose_cached(function, loop);
        plan_choose_deferred(function, loop);
    }
    plan_estimate_work(plan, function);
    return true;
}

bool plan_make(struct native_plan *plan)
{
    const struct program *program = plan->program;
    const uint32_t count = program->functions.count;
    plan->functions = arena_allocate(&plan->arena, (size_t)count + 1, sizeof *plan->functions);
    struct effects *effects = effects_find(program, &plan->arena);
    if (!plan->functions || !effects)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        plan->functions[i].effects = &effects[i];
        plan->functions[i].function = &program->functions.items[i];
        plan->functions[i].code = &program->code.items[program->functions.items[i].first];
    }
    for (uint32_t i = 0; i < program->instances.count; i++)
        mark_entry(plan, program->instances.items[i].body, &program->instances.items[i]);
    for (uint32_t i = 0; i < program->resources.count; i++)
        mark_entry(plan, program->resources.items[i].round_start, NULL);

    for (uint32_t i = count; i-- > 0;) {
        struct function_plan *function = &plan->functions[program->callees_first[i]];
        if (function->is_needed)
            mark_callees(plan, function);
    }
    for (uint32_t i = 0; i < count; i++) {
        struct function_plan *function = &plan->functions[program->callees_first[i]];
        if (function->is_needed && !analyse(plan, function))
            return false;
    }
    return true;
}
