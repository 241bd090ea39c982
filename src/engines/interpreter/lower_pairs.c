/* Fuses two neighbouring steps into one, for some pairs that are common in control programs. Each
 * function here looks at the two newest pending steps. */
#include "engines/interpreter/lowering.h"

/* Returns the older of the two, unless a jump lands between them. */
static struct pending_step *first_of_pair(struct lowering *lowering)
{
    const uint32_t count = lowering->pending_steps.count;
    return lowering->effects && !lowering->failure && count >= lowering->block_start + 2
               ? &lowering->pending_steps.items[count - 2]
               : NULL;
}

static void copy_operand(struct step *to, size_t i, const struct step *from, size_t j)
{
    to->offset[i] = from->offset[j];
    to->base[i] = from->base[j];
}

static bool is_zero(const struct lowering *lowering, const struct step *step, size_t i)
{
    uint32_t offset = 0;
    return number_map_get(&lowering->constant_cells, 0, &offset) && step->base[i] == 0 &&
           step->offset[i] == offset;
}

void lowering_fuse_moves(struct lowering *lowering)
{
    struct pending_step *first = first_of_pair(lowering);
    if (!first || first->family != OP_MOVE || first[1].family != OP_MOVE ||
        first->scalar != first[1].scalar)
        return;
    first->family = STEP_MOVE_TWO;
    copy_operand(&first->step, 2, &first[1].step, 0);
    copy_operand(&first->step, 3, &first[1].step, 1);
    lowering->pending_steps.count--;
}

/* `r := a AND b; if r <> 0` tests a bit, or two conditions. */
static bool fuse_bit_test(const struct lowering *lowering, struct pending_step *first)
{
    struct pending_step branch = first[1];
    if (first->family != OP_AND || (branch.family != STEP_IF_EQ && branch.family != STEP_IF_NE) ||
        !step_same_operand(&first->step, 0, &branch.step, 0) || !is_zero(lowering, &branch.step, 1))
        return false;
    branch.family = branch.family == STEP_IF_EQ ? STEP_IF_NONE : STEP_IF_ANY;
    copy_operand(&branch.step, 0, &first->step, 1);
    copy_operand(&branch.step, 1, &first->step, 2);
    *first = branch;
    return true;
}

/* `r := b = 0; c := a AND r` is a rung's normally closed contact. */
static bool fuse_and_not(const struct lowering *lowering, struct pending_step *first)
{
    struct pending_step both = first[1];
    if (first->family != OP_EQ || both.family != OP_AND || both.scalar != SCALAR_U8 ||
        !is_zero(lowering, &first->step, 2))
        return false;
    if (step_same_operand(&first->step, 0, &both.step, 1))
        copy_operand(&both.step, 1, &both.step, 2);
    else if (!step_same_operand(&first->step, 0, &both.step, 2))
        return false;
    both.family = STEP_AND_NOT;
    copy_operand(&both.step, 2, &first->step, 1);
    *first = both;
    return true;
}

void lowering_fuse_with_feeder(struct lowering *lowering)
{
    struct pending_step *first = first_of_pair(lowering);
    if (first && first->scalar == first[1].scalar &&
        (fuse_bit_test(lowering, first) || fuse_and_not(lowering, first)))
        lowering->pending_steps.count--;
}
