/* Decides which scalars a loop caches, and which of those it defers. plan.h defines both terms. */
#include "engines/translator/plan.h"

enum {
    MOST_TRIED = 4 * PLAN_MOST_CACHED,
    /* Every way out of a loop repeats the stores that it has deferred. */
    MOST_DEFERRED = 6,
    LONGEST_DEFERRING = 100,
};

bool plan_same_variable(struct operand a, struct operand b)
{
    return a.space == b.space && a.offset == b.offset && a.size == b.size &&
           a.scalar != SCALAR_NONE && b.scalar != SCALAR_NONE &&
           scalar_is_real(a.scalar) == scalar_is_real(b.scalar);
}

uint32_t plan_count_writes(const struct function_plan *function, const struct loop_plan *loop,
                           struct operand variable)
{
    const struct write_range own = effects_write_range(function->effects, variable);
    uint32_t count = 0;
    for (uint32_t at = loop->head; at <= loop->last; at++) {
        struct write_range writes[EFFECTS_MOST_WRITES];
        effects_writes(function->effects, &function->code[at], writes);
        if (plan_same_variable(function->code[at].operands[0], variable)) {
            count++;
            continue;
        }
        for (size_t i = 0; i < EFFECTS_MOST_WRITES; i++)
            if (effects_may_overlap(function->effects, own, writes[i]))
                return PROGRAM_NONE;
    }
    return count;
}

const struct loop_plan *plan_find_cached(const struct loop_plan *loop, struct operand operand,
                                         uint32_t *index)
{
    for (; loop; loop = loop->parent)
        for (*index = 0; *index < loop->cached_count; ++*index)
            if (plan_same_variable(loop->cached[*index], operand))
                return loop;
    return NULL;
}

static bool has_fixed_place(struct operand operand)
{
    return operand.scalar != SCALAR_NONE &&
           (operand.space == SPACE_MEMORY || operand.space == SPACE_FRAME ||
            operand.space == SPACE_SELF);
}

/* Caches variables in the order in which the loop reads them. A loop's test comes first, so its
 * counter is always tried. */
void plan_choose_cached(const struct function_plan *function, struct loop_plan *loop)
{
    uint32_t tried = 0;
    for (uint32_t at = loop->head; at <= loop->last; at++) {
        for (size_t i = 1; i < INSTRUCTION_OPERANDS && function->steps[at].loop == loop; i++) {
            const struct operand operand = function->code[at].operands[i];
            uint32_t index = 0;
            if (!has_fixed_place(operand) || plan_find_cached(loop, operand, &index))
                continue;
            if (loop->cached_count == PLAN_MOST_CACHED || ++tried > MOST_TRIED)
                return;
            if (plan_count_writes(function, loop, operand) != PROGRAM_NONE)
                loop->cached[loop->cached_count++] = operand;
        }
    }
}

static bool is_named_only_as_itself(const struct function_plan *function,
                                    const struct loop_plan *loop, struct operand variable)
{
    const struct write_range own = effects_write_range(function->effects, variable);
    for (uint32_t at = loop->head; at <= loop->last; at++) {
        if (opcode_is_call(function->code[at].opcode))
            return false;
        for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++) {
            const struct operand operand = function->code[at].operands[i];
            if (!plan_same_variable(operand, variable) &&
                effects_may_overlap(function->effects, own,
                                    effects_write_range(function->effects, operand)))
                return false;
        }
    }
    return true;
}

/* Whether the loop copies a value into the variable and also indexes an array with it, as a search
 * for the largest element does. If that variable were deferred, GCC would assign it with a
 * conditional move, and each iteration would wait for the element that the one before has loaded.
 * A store to memory keeps the branch, which the processor predicts. */
static bool is_chosen_index(const struct function_plan *function, const struct loop_plan *loop,
                            struct operand variable)
{
    bool is_chosen = false;
    bool is_index = false;
    for (uint32_t at = loop->head; at <= loop->last; at++) {
        const struct instruction *instruction = &function->code[at];
        const struct operand *operands = instruction->operands;
        is_index |= instruction->opcode == OP_INDEX && plan_same_variable(operands[2], variable);
        is_chosen |= instruction->opcode == OP_MOVE && has_fixed_place(operands[1]) &&
                     plan_same_variable(operands[0], variable);
    }
    return is_chosen && is_index;
}

void plan_choose_deferred(const struct function_plan *function, struct loop_plan *loop)
{
    /* A function can be stopped at its first instruction before a loop there has been entered. */
    if (loop->head == 0 || loop->last - loop->head >= LONGEST_DEFERRING)
        return;
    uint32_t room = MOST_DEFERRED;
    for (uint32_t i = 0; i < loop->cached_count && room > 0; i++) {
        loop->is_deferred[i] = plan_count_writes(function, loop, loop->cached[i]) > 0 &&
                               is_named_only_as_itself(function, loop, loop->cached[i]) &&
                               !is_chosen_index(function, loop, loop->cached[i]);
        room -= loop->is_deferred[i];
    }
}
