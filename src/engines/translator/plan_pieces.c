/* Cuts a long function into the pieces that pieces.h describes. */
#include "engines/translator/plan.h"

enum {
    PIECE_SHORTEST = 250, /* instructions */
    PIECE_LONGEST_WHOLE = 1500,
};

/* Sets `reach`, for each instruction, to the last one that must be in the same piece. */
static bool find_reach(struct arena *arena, struct function_plan *function, uint32_t *reach)
{
    const uint32_t count = function->function->count;
    uint32_t *written_at = arena_allocate(arena, count, sizeof *written_at); /* plus 1 */
    if (!written_at)
        return false;
    for (uint32_t at = 0; at < count; at++) {
        const struct operand *operands = function->code[at].operands;
        reach[at] = at;
        for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++) {
            if (!operand_uses_register(&operands[i]))
                continue;
            if (!written_at[operands[i].reg])
                written_at[operands[i].reg] = at + 1;
            reach[written_at[operands[i].reg] - 1] = at;
        }
        if (!opcode_is_jump(function->code[at].opcode))
            continue;
        const uint32_t target = operands[0].offset;
        if (target <= at)
            reach[target] = at;
        else if (!function->steps[target].first_jumper)
            function->steps[target].first_jumper = at + 1;
    }
    return true;
}

static uint32_t end_of_piece(const uint32_t *reach, uint32_t begin, uint32_t count)
{
    uint32_t end = count - begin < 2 * PIECE_SHORTEST ? count : begin + PIECE_SHORTEST;
    for (uint32_t at = begin; at < end; at++)
        if (reach[at] >= end)
            end = reach[at] + 1;
    return end;
}

bool plan_find_pieces(struct native_plan *plan, struct function_plan *function)
{
    const uint32_t count = function->function->count;
    uint32_t *reach = NULL;
    function->is_in_pieces = count > PIECE_LONGEST_WHOLE;
    if (function->is_in_pieces) {
        reach = arena_allocate(&plan->arena, count, sizeof *reach);
        if (!reach || !find_reach(&plan->arena, function, reach))
            return false;
    }
    for (uint32_t begin = 0, end = 0; begin < count; begin = end) {
        end = function->steps[begin].piece_end = reach ? end_of_piece(reach, begin, count) : count;
        if (end - begin > plan->longest_piece)
            plan->longest_piece = end - begin;
    }
    plan->instruction_count += count;
    return true;
}
