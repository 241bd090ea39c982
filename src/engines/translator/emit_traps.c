/* Emits the ways in which a function abandons its call. A function has many checks, and GCC's time
 * goes with the amount of code, so the checks of one kind share the block that records the trap. */
#include "engines/translator/emitter.h"

static gcc_jit_rvalue *word(const struct emitter *emitter, uint32_t value)
{
    return emit_integer(emitter, emitter->scalars[SCALAR_U32], value);
}

gcc_jit_rvalue *emit_here(const struct emitter *emitter)
{
    return word(emitter, emitter->source->function->first + emitter->at);
}

static void return_abandoned(const struct emitter *emitter, gcc_jit_block *block)
{
    gcc_jit_block_end_with_return(block, NULL,
                                  gcc_jit_context_one(emitter->jit, emitter->int_type));
}

/* Assigns a value to one of the locals that the shared blocks read, and returns that local. A value
 * of NULL gives a constant 0 instead. */
static gcc_jit_rvalue *pass(const struct emitter *emitter, gcc_jit_lvalue **local,
                            enum scalar scalar, gcc_jit_rvalue *value)
{
    gcc_jit_type *type = emitter->scalars[scalar];
    if (!value)
        return gcc_jit_context_zero(emitter->jit, type);
    if (!*local)
        *local = emit_local(emitter, type);
    gcc_jit_block_add_assignment(emitter->block, NULL, *local, emit_cast(emitter, value, type));
    return gcc_jit_lvalue_as_rvalue(*local);
}

/* Ends the current block with a jump to `*shared`, which is made if this is its first use. */
static void jump_to_exit(struct emitter *emitter, gcc_jit_block **shared, gcc_jit_rvalue *trap,
                         gcc_jit_rvalue *value, gcc_jit_rvalue *address)
{
    struct trap_exits *exits = &emitter->exits;
    emit_deferred(emitter, PROGRAM_NONE);
    gcc_jit_rvalue *arguments[] = {emitter->call, NULL, trap, NULL, NULL};
    arguments[1] = pass(emitter, &exits->instruction, SCALAR_U32, emit_here(emitter));
    arguments[3] = pass(emitter, &exits->value, SCALAR_U64, value);
    arguments[4] = pass(emitter, &exits->address, SCALAR_U32, address);
    if (!*shared) {
        gcc_jit_lvalue *fail = emit_field(emitter, fail, emitter->fail_type);
        *shared = gcc_jit_function_new_block(emitter->function, NULL);
        gcc_jit_block_add_eval(
            *shared, NULL,
            gcc_jit_context_new_call_through_ptr(emitter->jit, NULL, gcc_jit_lvalue_as_rvalue(fail),
                                                 COUNT_OF(arguments), arguments));
        return_abandoned(emitter, *shared);
    }
    gcc_jit_block_end_with_jump(emitter->block, NULL, *shared);
}

/* Branches, and continues in the block for when the condition holds. Returns the other block. */
static gcc_jit_block *enter_rare_block(struct emitter *emitter, gcc_jit_rvalue *condition)
{
    gcc_jit_block *rare = emit_rarely(emitter, condition);
    gcc_jit_block *usual = emitter->block;
    emitter->block = rare;
    return usual;
}

void emit_trap(struct emitter *emitter, enum trap trap)
{
    jump_to_exit(emitter, &emitter->exits.blocks[trap][false][false], word(emitter, trap), NULL,
                 NULL);
}

void emit_trap_if(struct emitter *emitter, gcc_jit_rvalue *condition, enum trap trap,
                  gcc_jit_rvalue *value, gcc_jit_rvalue *address)
{
    gcc_jit_block *usual = enter_rare_block(emitter, condition);
    jump_to_exit(emitter, &emitter->exits.blocks[trap][value != NULL][address != NULL],
                 word(emitter, trap), value, address);
    emitter->block = usual;
}

void emit_pointer_trap_if(struct emitter *emitter, gcc_jit_rvalue *condition, enum trap trap,
                          gcc_jit_rvalue *pointer)
{
    struct trap_exits *exits = &emitter->exits;
    if (!exits->value)
        exits->value = emit_local(emitter, emitter->scalars[SCALAR_U64]);
    /* The shared block computes: trap + (value == 0) * (TRAP_NULL_REFERENCE - trap) */
    gcc_jit_rvalue *is_null = emit_compare(
        emitter, GCC_JIT_COMPARISON_EQ, gcc_jit_lvalue_as_rvalue(exits->value), word(emitter, 0));
    gcc_jit_rvalue *kind = emit_binary(
        emitter, GCC_JIT_BINARY_OP_PLUS, word(emitter, trap),
        emit_binary(emitter, GCC_JIT_BINARY_OP_MULT,
                    word(emitter, (uint32_t)TRAP_NULL_REFERENCE - (uint32_t)trap), is_null));
    gcc_jit_block *usual = enter_rare_block(emitter, condition);
    jump_to_exit(emitter, &exits->pointer_blocks[trap], kind, pointer, NULL);
    emitter->block = usual;
}

void emit_leave_if(struct emitter *emitter, gcc_jit_rvalue *status)
{
    gcc_jit_block *usual = enter_rare_block(
        emitter, emit_compare(emitter, GCC_JIT_COMPARISON_NE, status, word(emitter, 0)));
    emit_deferred(emitter, PROGRAM_NONE);
    return_abandoned(emitter, emitter->block);
    emitter->block = usual;
}
