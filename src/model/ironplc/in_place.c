/* Decides which function blocks can run in place. IronPLC calls a block by copying the instance
 * into the block's variables, and back afterwards. Where a program cannot observe the difference,
 * the body works directly on the instance. The variables are then needed only for the dump, which
 * shows the values of the last call, so most calls need not fill them in. */
#include "model/ironplc/builtins.h"
#include "model/ironplc/layout.h"

enum {
    FARTHEST_NEXT_CALL = 256 /* in ops; keeps the search linear */
};

static bool follows_nonzero_constant(const struct iplc_container *container,
                                     const struct iplc_op *op)
{
    if (op->is_target || op[-1].class != IPLC_LOAD_CONST)
        return false;
    const struct iplc_bytes value = container->constants.items[op[-1].operands[0]].value;
    return (uint32_t)bytes_load(value.bytes, value.size) != 0;
}

static bool builtin_is_simple(uint32_t id)
{
    struct iplc_builtin builtin = {0};
    iplc_builtin(id, &builtin);
    return builtin.opcode < OP_STR_COPY && builtin.opcode != OP_ROUND &&
           (scalar_is_real(builtin.type) ||
            (builtin.opcode != OP_POW && builtin.opcode != OP_DIV && builtin.opcode != OP_MOD));
}

/* Whether a reachable op is simple: it cannot trap, loop or access the data region. */
static bool is_simple(const struct iplc_layout *layout, const struct iplc_routine *routine,
                      uint32_t at)
{
    const struct iplc_op *op = &routine->ops.items[at];
    if (iplc_is_jump(op))
        return op->target > at;
    if (op->class >= IPLC_DIV_S && op->class <= IPLC_MOD_U)
        return op->variant >= IPLC_FIRST_REAL_VARIANT ||
               follows_nonzero_constant(layout->container, op);
    if (op->class == IPLC_CALL)
        return layout->bodies[op->operands[0]].is_simple;
    if (op->class == IPLC_BUILTIN)
        return builtin_is_simple(op->operands[0]);
    return op->class == IPLC_LOAD_CONST || op->class == IPLC_LOAD_BOOL ||
           op->class == IPLC_LOAD_VAR || op->class == IPLC_STORE_VAR ||
           (op->class >= IPLC_TRUNC && op->class <= IPLC_STACK_OP);
}

static const struct iplc_block *user_block_called(const struct iplc_layout *layout,
                                                  const struct iplc_op *op)
{
    enum standard_block standard;
    return op->class == IPLC_FB_CALL && !iplc_standard_block(op->operands[0], &standard)
               ? iplc_find_block(layout->container, (uint16_t)op->operands[0])
               : NULL;
}

static void note_user(struct iplc_layout *layout, uint32_t first, uint32_t count, uint32_t function)
{
    for (struct iplc_slot *slot = &layout->slots[first]; count > 0; slot++, count--) {
        slot->has_many_users |= slot->user != 0 && slot->user != function + 1;
        slot->user = function + 1;
    }
}

static void note_users(struct iplc_layout *layout, uint16_t function, const struct iplc_op *op)
{
    const struct iplc_block *block = user_block_called(layout, op);
    if (block) {
        struct iplc_body *body = &layout->bodies[block->function];
        body->has_other_callers |= body->block && body->block != block;
        body->block = block;
        note_user(layout, block->first_variable, block->field_count, block->function);
    } else if (op->class == IPLC_CALL) {
        layout->bodies[op->operands[0]].has_other_callers = true;
        note_user(layout, op->operands[1],
                  layout->container->functions.items[op->operands[0]].parameter_count, function);
    } else if (op->class == IPLC_CMP_BR || iplc_names_variable(op)) {
        note_user(layout, op->operands[op->class == IPLC_CMP_BR], 1, function);
    }
}

static bool has_variables_to_itself(const struct iplc_layout *layout,
                                    const struct iplc_block *block)
{
    for (uint32_t i = 0; i < block->field_count; i++)
        if (layout->slots[block->first_variable + i].has_many_users)
            return false;
    return block->field_count > 0;
}

/* Marks the functions that the scheduler calls, and the variables that it reads or writes. */
static void note_outside_users(struct iplc_layout *layout)
{
    const struct iplc_container *container = layout->container;
    for (uint32_t i = 0; i < container->instances.count; i++) {
        layout->bodies[container->instances.items[i].init].has_other_callers = true;
        layout->bodies[container->instances.items[i].body].has_other_callers = true;
    }
    for (uint32_t i = 0; i < container->tasks.count; i++)
        if (container->tasks.items[i].single < container->variables.count)
            layout->slots[container->tasks.items[i].single].has_many_users = true;
    if (container->has_uptime)
        layout->slots[0].has_many_users = layout->slots[1].has_many_users = true;
}

void iplc_choose_in_place(struct iplc_layout *layout, const struct iplc_code *code)
{
    note_outside_users(layout);
    for (uint32_t i = 0; i < code->order.count; i++) {
        const uint16_t function = code->order.items[i];
        const struct iplc_routine *routine = &code->routines[function];
        bool simple = true;
        for (uint32_t at = 0; at < routine->ops.count; at++) {
            const struct iplc_op *op = &routine->ops.items[at];
            /* A reference can point to any variable, so then no block runs in place. */
            if (op->class == IPLC_LOAD_INDIRECT || op->class == IPLC_STORE_INDIRECT ||
                op->class == IPLC_LOAD_ARRAY_DEREF || op->class == IPLC_STORE_ARRAY_DEREF)
                return;
            note_users(layout, function, op);
            simple = simple && (!op->reachable || is_simple(layout, routine, at));
        }
        layout->bodies[function].is_simple = simple;
    }
    for (uint32_t i = 0; i < layout->container->functions.count; i++) {
        struct iplc_body *body = &layout->bodies[i];
        body->works_in_place = body->block && body->is_simple && !body->has_other_callers &&
                               has_variables_to_itself(layout, body->block);
    }
}

/* Whether an op accesses or calls a block without any chance of a trap. Unless `data_is_raw` is
 * set, every instance lies at a fixed offset inside the data region. */
static bool is_simple_block_op(const struct iplc_layout *layout, const struct iplc_op *op)
{
    const struct iplc_block *block = user_block_called(layout, op);
    return op->class >= IPLC_FB_LOAD_INSTANCE && op->class <= IPLC_FB_CALL &&
           (!block || layout->bodies[block->function].is_simple);
}

bool iplc_same_call_follows(const struct iplc_layout *layout, const struct iplc_routine *routine,
                            const struct iplc_op *call)
{
    const uint32_t first = (uint32_t)(call - routine->ops.items) + 1;
    uint32_t farthest_target = 0;
    for (uint32_t at = first; at < routine->ops.count && at < first + FARTHEST_NEXT_CALL; at++) {
        const struct iplc_op *op = &routine->ops.items[at];
        if (!op->reachable)
            continue;
        if (layout->data_is_raw || iplc_is_return(op) ||
            !(is_simple(layout, routine, at) || is_simple_block_op(layout, op)))
            return false;
        if (op->class == IPLC_FB_CALL && op->operands[0] == call->operands[0] &&
            farthest_target <= at)
            return true;
        if (iplc_is_jump(op) && op->target > farthest_target)
            farthest_target = op->target;
    }
    return false;
}
