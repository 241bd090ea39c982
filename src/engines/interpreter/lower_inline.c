/* Replaces a call of a short function with a copy of its steps. That saves the call and the return,
 * and where a block's instance has a fixed address, the look-up of a base for each operand.
 *
 * Only a function that can neither trap nor use up the fuel is copied, so no fault ever has to name
 * a call that is not on the call stack. The copy keeps the callee's cells, which no caller uses. */
#include "engines/interpreter/lowering.h"

enum {
    LONGEST_INLINED = 48,
    /* For a whole program. Far more steps than this would no longer stay in a processor's cache. */
    MOST_INLINED_STEPS = 8192,
};

static bool always_goes_on(const struct pending_step *pending_step)
{
    const unsigned family = pending_step->family;
    if (family == OP_DIV)
        return scalar_is_real(pending_step->scalar);
    return family == OP_MOVE || family == OP_SELECT || (family >= OP_ADD && family <= OP_MUL) ||
           (family >= OP_NEG && family <= OP_SQRT) || family == OP_JUMP || family == OP_RETURN ||
           (family >= STEP_WIDEN_16 && family <= STEP_IF_NONE) ||
           (family >= STEP_MOVE_TWO && family <= STEP_MOD_BY);
}

/* Returns the number of the pending step that a jump lands on. */
static uint32_t landing_of(const struct lowering *lowering, const struct pending_step *jump)
{
    return jump->goes == GOES_TO_INSTRUCTION ? lowering->marks[jump->target].first_pending_step
                                             : jump->target;
}

void lowering_keep_for_inlining(struct lowering *lowering, struct inline_body *body,
                                struct arena *arena)
{
    const struct pending_step *steps = lowering->pending_steps.items;
    uint32_t count = lowering->pending_steps.count;
    while (count > 0 && steps[count - 1].family == OP_RETURN)
        count--;
    if (lowering->failure || count > LONGEST_INLINED)
        return;
    for (uint32_t i = 0; i < count; i++)
        if (!always_goes_on(&steps[i]) ||
            (steps[i].goes != GOES_ON && landing_of(lowering, &steps[i]) <= i))
            return;
    body->steps = arena_allocate(arena, (size_t)count + 1, sizeof *body->steps);
    body->count = count;
    lowering_check(lowering, body->steps != NULL);
    for (uint32_t i = 0; body->steps && i < count; i++) {
        struct pending_step *copy = &body->steps[i];
        *copy = steps[i];
        if (copy->family == OP_RETURN) {
            copy->family = OP_JUMP;
            copy->target = count;
        } else if (copy->goes != GOES_ON) {
            const uint32_t landing = landing_of(lowering, copy);
            copy->target = landing < count ? landing : count;
        } else {
            continue;
        }
        copy->goes = GOES_TO_PENDING_STEP;
    }
}

bool lowering_inline_call(struct lowering *lowering, uint32_t callee, struct location self)
{
    const struct inline_body *body =
        lowering->inline_bodies ? &lowering->inline_bodies[callee] : NULL;
    if (!body || !body->steps || lowering->inlined_count + body->count > MOST_INLINED_STEPS)
        return false;
    lowering->inlined_count += body->count;
    const uint32_t first = lowering->pending_steps.count;
    for (uint32_t i = 0; i < body->count; i++) {
        const struct pending_step *original = &body->steps[i];
        /* The callee sets no reference, so any base but 0 is that of its instance. */
        struct location operands[STEP_OPERANDS];
        for (size_t n = 0; n < STEP_OPERANDS; n++) {
            operands[n] = original->step.base[n] != 0 ? self : (struct location){0};
            operands[n].offset += original->step.offset[n];
        }
        struct pending_step *copy =
            lowering_add(lowering, original->family, original->scalar, operands);
        copy->step.reciprocal = original->step.reciprocal;
        copy->step.shift = original->step.shift;
        copy->goes = original->goes;
        copy->target = first + original->target;
    }
    lowering->block_start = lowering->pending_steps.count;
    return true;
}
