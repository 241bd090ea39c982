/* Lowers jumps, closes loops with a single step where it can, and turns a function's pending steps
 * into final ones. */
#include <assert.h>
#include <string.h>

#include "engines/interpreter/lowering.h"

enum {
    STRETCH_STEPS = 4096
};

static bool is_branch(const struct pending_step *pending_step)
{
    return pending_step->family >= STEP_IF_EQ && pending_step->family <= STEP_IF_NONE;
}

static void swap_operands(struct step *step)
{
    const struct step old = *step;
    step->offset[0] = old.offset[1];
    step->base[0] = old.base[1];
    step->offset[1] = old.offset[0];
    step->base[1] = old.base[0];
}

static void negate(struct pending_step *branch)
{
    static const uint8_t opposite[STEP_FAMILY_COUNT] = {
        [STEP_IF_EQ] = STEP_IF_NE,     [STEP_IF_NE] = STEP_IF_EQ,     [STEP_IF_LT] = STEP_UNLESS_LT,
        [STEP_IF_LE] = STEP_UNLESS_LE, [STEP_UNLESS_LT] = STEP_IF_LT, [STEP_UNLESS_LE] = STEP_IF_LE,
        [STEP_IF_ANY] = STEP_IF_NONE,  [STEP_IF_NONE] = STEP_IF_ANY,
    };
    branch->family = opposite[branch->family];
    if (scalar_is_integer(branch->scalar) &&
        (branch->family == STEP_UNLESS_LT || branch->family == STEP_UNLESS_LE)) {
        branch->family = branch->family == STEP_UNLESS_LT ? STEP_IF_LE : STEP_IF_LT;
        swap_operands(&branch->step);
    }
}

/* Fuses the two newest pending steps into a STEP_LOOP, if they are `i := i + n` and `if i <=
 * limit`. */
static void fuse_loop(struct lowering *lowering)
{
    if (lowering->failure || !lowering->effects ||
        lowering->pending_steps.count < lowering->block_start + 2)
        return;
    struct pending_step *branch = &lowering->pending_steps.items[lowering->pending_steps.count - 1];
    struct pending_step *add = branch - 1;
    if (branch->family != STEP_IF_LE || !step_handlers()->direct[STEP_LOOP][branch->scalar] ||
        add->family != OP_ADD ||
        add->scalar != scalar_integer(scalar_size(branch->scalar), false) ||
        !step_same_operand(&add->step, 0, &add->step, 1) ||
        !step_same_operand(&add->step, 0, &branch->step, 0))
        return;
    branch->family = STEP_LOOP;
    branch->step.offset[2] = add->step.offset[2];
    branch->step.base[2] = add->step.base[2];
    *add = *branch;
    lowering->pending_steps.count--;
}

void lowering_branch(struct lowering *lowering, struct comparison comparison, bool wanted,
                     uint32_t target)
{
    const unsigned family = STEP_IF_EQ + (comparison.opcode - OP_EQ);
    struct pending_step *branch =
        lowering_emit(lowering, family, comparison.scalar, comparison.left, comparison.right);
    branch->goes = GOES_TO_INSTRUCTION;
    branch->target = target;
    if (!wanted)
        negate(branch);
    fuse_loop(lowering);
}

void lowering_jump(struct lowering *lowering, uint32_t target, uint32_t next)
{
    /* A jump back to a loop's exit test repeats the test here instead, which saves a step in each
     * iteration. */
    const uint32_t head = target < next && lowering->effects
                              ? lowering->marks[target].first_pending_step
                              : PROGRAM_NONE;
    if (head < lowering->pending_steps.count && is_branch(&lowering->pending_steps.items[head]) &&
        lowering->pending_steps.items[head].goes == GOES_TO_INSTRUCTION) {
        struct pending_step test = lowering->pending_steps.items[head];
        target = test.target;
        negate(&test);
        test.goes = GOES_TO_PENDING_STEP;
        test.target = head + 1;
        lowering_check(lowering, vector_push(&lowering->pending_steps, test));
        if (head + 3 <= lowering->pending_steps.count)
            fuse_loop(lowering);
    }
    if (target == next)
        return;
    struct pending_step *jump = lowering_emit(lowering, OP_JUMP, SCALAR_NONE, {0});
    jump->goes = GOES_TO_INSTRUCTION;
    jump->target = target;
}

void lowering_limit_stretch(struct lowering *lowering)
{
    if (lowering->pending_steps.count - lowering->stretch_start < STRETCH_STEPS)
        return;
    struct pending_step *jump = lowering_emit(lowering, OP_JUMP, SCALAR_NONE, {0});
    jump->goes = GOES_TO_PENDING_STEP;
    jump->target = lowering->stretch_start = lowering->block_start = lowering->pending_steps.count;
}

/* Sets a jump's distance and its cost in fuel. A backward jump pays for the steps that it will
 * repeat, a forward jump for the stretch that it leaves, and a call for the callee's first
 * stretch. */
static void resolve_jump(const struct lowering *lowering, const struct pending_step *pending_step,
                         uint32_t index, struct step *step)
{
    const uint32_t first = lowering->result->first;
    uint32_t target = first + pending_step->target;
    if (pending_step->goes == GOES_TO_INSTRUCTION)
        target = first + lowering->marks[pending_step->target].first_pending_step;
    if (pending_step->goes == GOES_TO_FUNCTION) {
        const struct step_function *callee = &lowering->code->functions[pending_step->target];
        target = callee->first;
        step->cost = callee->count < STRETCH_STEPS ? callee->count : STRETCH_STEPS;
    } else if (target <= first + index) {
        step->cost = first + index - target + 1;
    } else {
        const struct pending_step *landing = &lowering->pending_steps.items[target - first];
        step->cost = landing->stretch_start > pending_step->stretch_start ? STRETCH_STEPS : 0;
    }
    step->jump = ((int32_t)target - (int32_t)(first + index)) * (int32_t)sizeof *step;
}

static bool is_based(const struct step *step)
{
    return step->base[0] || step->base[1] || step->base[2] || step->base[3];
}

/* Fuses a forward jump with the STEP_LOOP that it lands on. The jump copies that step's bases, so
 * that it gets a handler which suits both. */
static void join_jump_to_loop(const struct lowering *lowering, struct pending_step *jump)
{
    if (jump->family != OP_JUMP || jump->goes != GOES_TO_INSTRUCTION)
        return;
    const struct pending_step *loop =
        &lowering->pending_steps.items[lowering->marks[jump->target].first_pending_step];
    if (loop <= jump || loop->family != STEP_LOOP || loop->stretch_start != jump->stretch_start)
        return;
    jump->family = STEP_JUMP_TO_LOOP;
    jump->scalar = loop->scalar;
    memcpy(jump->step.base, loop->step.base, sizeof jump->step.base);
}

/* Gives a step the handler that also runs the step after it, wherever there is one. */
static void pair_handlers(const struct lowering *lowering, struct step *steps)
{
    const struct step_handler_pair *pairs = step_handlers()->pairs;
    const uint32_t count = lowering->pending_steps.count;
    for (uint32_t i = 0; i < count; i++) {
        const unsigned family = lowering->pending_steps.items[i].family;
        const uint32_t next = i + (family == STEP_INDEX_ROW || family == STEP_INDEX_FLAT ? 2 : 1);
        for (const struct step_handler_pair *pair = pairs; pair->both && next < count; pair++) {
            if (pair->first == steps[i].handler && pair->second == steps[next].handler) {
                steps[i].handler = pair->both;
                break;
            }
        }
    }
}

void lowering_link(struct lowering *lowering)
{
    struct step_code *code = lowering->code;
    const uint32_t count = lowering->pending_steps.count;
    lowering_check(lowering,
                   vector_reserve(&code->steps, count) && vector_reserve(&code->origins, count));
    if (lowering->failure)
        return;
    lowering->result->first = code->steps.count;
    lowering->result->count = count;
    const struct step_handlers *handlers = step_handlers();
    for (uint32_t i = 0; i < count; i++) {
        struct pending_step *pending_step = &lowering->pending_steps.items[i];
        join_jump_to_loop(lowering, pending_step);
        struct step step = pending_step->step;
        step.handler =
            (is_based(&step) ? handlers->based
                             : handlers->direct)[pending_step->family][pending_step->scalar];
        assert(step.handler);
        if (pending_step->goes != GOES_ON)
            resolve_jump(lowering, pending_step, i, &step);
        code->steps.items[code->steps.count++] = step;
        code->origins.items[code->origins.count++] = pending_step->origin;
    }
    if (lowering->effects)
        pair_handlers(lowering, &code->steps.items[lowering->result->first]);
}
