/* Shares a program out among units, which GCC can compile at the same time.
 *
 * GCC cannot inline across units. So a short function is copied into every unit that calls it, and
 * the others are shared out in the order of the call tree, which keeps most with their callers. */
#include "engines/translator/plan.h"

/* These count instructions. */
enum {
    LONGEST_COPIED = 150, /* with those of its own copied callees */
    SHORTEST_UNIT = 2000, /* a shorter one would not repay the start of another GCC */
};

struct sharing {
    struct native_plan *plan;
    uint64_t total_weight; /* plus 1, so that it can be a divisor */
    uint64_t placed_weight;
};

static struct function_plan *callee_at(const struct native_plan *plan,
                                       const struct function_plan *caller, uint32_t at)
{
    const struct instruction *instruction = &caller->code[at];
    return opcode_is_call(instruction->opcode) ? &plan->functions[instruction->operands[0].offset]
                                               : NULL;
}

/* Counts instructions, with those of the copied callees once for each call. */
static uint64_t weigh(const struct native_plan *plan, const struct function_plan *function,
                      uint32_t begin, uint32_t end)
{
    uint64_t weight = end - begin;
    for (uint32_t at = begin; at < end; at++) {
        const struct function_plan *callee = callee_at(plan, function, at);
        if (callee && callee->is_copied)
            weight += callee->weight;
    }
    return weight;
}

/* Gives each piece a unit, after the functions that it calls. The verifier has bounded the depth of
 * calls, and so of this recursion. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static void place(struct sharing *sharing, struct function_plan *function)
{
    const struct native_plan *plan = sharing->plan;
    if (function->is_placed)
        return;
    function->is_placed = true;
    for (uint32_t begin = 0, end = 0; begin < function->function->count; begin = end) {
        end = function->steps[begin].piece_end;
        for (uint32_t at = begin; at < end; at++)
            if (callee_at(plan, function, at))
                place(sharing, callee_at(plan, function, at));
        if (function->is_copied)
            return;
        const uint64_t weight = weigh(plan, function, begin, end);
        const uint64_t middle = sharing->placed_weight + weight / 2;
        function->unit = (uint32_t)(middle * plan->unit_count / (sharing->total_weight + 1));
        for (uint32_t at = begin; at < end; at++)
            function->steps[at].unit = function->unit;
        sharing->placed_weight += weight;
    }
}

static void note_calling_units(const struct native_plan *plan, const struct function_plan *caller)
{
    for (uint32_t at = 0; at < caller->function->count; at++) {
        struct function_plan *callee = callee_at(plan, caller, at);
        if (callee)
            callee->calling_units |=
                caller->is_copied ? caller->calling_units : 1U << caller->steps[at].unit;
    }
}

void plan_share_out(struct native_plan *plan, uint32_t most_units)
{
    const struct program *program = plan->program;
    struct sharing sharing = {.plan = plan};
    for (uint32_t i = 0; i < program->functions.count; i++) {
        struct function_plan *function = &plan->functions[program->callees_first[i]];
        if (!function->is_needed)
            continue;
        function->weight = weigh(plan, function, 0, function->function->count);
        function->is_copied = !function->is_entry && function->weight <= LONGEST_COPIED;
        function->is_placed = false;
        function->calling_units = 0;
        sharing.total_weight += function->is_copied ? 0 : function->weight;
    }
    const uint32_t worthwhile = plan->instruction_count / SHORTEST_UNIT;
    plan->unit_count = worthwhile < 1 ? 1 : worthwhile < most_units ? worthwhile : most_units;
    for (uint32_t i = 0; i < program->functions.count; i++)
        if (plan->functions[i].is_entry)
            place(&sharing, &plan->functions[i]);
    for (uint32_t i = program->functions.count; i-- > 0;)
        if (plan->functions[program->callees_first[i]].is_needed)
            note_calling_units(plan, &plan->functions[program->callees_first[i]]);
}
