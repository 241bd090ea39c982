/* Emits COPY and ZERO of blocks that are short enough to need no check of the watchdog. */
#include "engines/translator/emitter.h"

enum {
    /* GCC copies a block of up to this many bytes with a few moves, if it knows that the copy may
     * run in any order. Otherwise it calls memmove, which takes several times as long. */
    LARGEST_ASSIGNED = 256
};

static bool is_same_block(struct operand a, struct operand b)
{
    return a.space == b.space && a.offset == b.offset && a.size == b.size &&
           (a.space != SPACE_REFERENCE || a.reg == b.reg);
}

/* Whether two blocks are the same part of two elements of one array. They are then either one block
 * or have no byte in common. */
static bool are_in_step(const struct emitter *emitter, struct operand a, struct operand b)
{
    if (a.space != SPACE_REFERENCE || b.space != SPACE_REFERENCE || a.offset != b.offset)
        return false;
    const struct instruction *one = emitter->registers[a.reg].writer;
    const struct instruction *other = emitter->registers[b.reg].writer;
    return one->opcode == OP_INDEX && other->opcode == OP_INDEX &&
           one->operands[0].size == other->operands[0].size &&
           is_same_block(one->operands[1], other->operands[1]);
}

/* Returns a structure of `size` bytes, since only a structure can be assigned as a whole. */
static gcc_jit_type *block_type(const struct emitter *emitter, uint32_t size)
{
    gcc_jit_type *bytes =
        gcc_jit_context_new_array_type(emitter->jit, NULL, emitter->scalars[SCALAR_U8], (int)size);
    gcc_jit_field *field = gcc_jit_context_new_field(emitter->jit, NULL, bytes, "bytes");
    return gcc_jit_struct_as_type(
        gcc_jit_context_new_struct_type(emitter->jit, NULL, "block", 1, &field));
}

/* Copies by assignment, which GCC also turns into one memmove for a loop that shifts an array. An
 * assignment allows no partial overlap, so blocks that may have one go through a local. */
static void assign(const struct emitter *emitter, struct operand to, struct operand from,
                   bool may_overlap_partly)
{
    gcc_jit_type *type = block_type(emitter, to.size);
    gcc_jit_rvalue *value =
        gcc_jit_lvalue_as_rvalue(emit_at(emitter, emit_address(emitter, from), 0, type));
    if (may_overlap_partly)
        value = emit_hold(emitter, value);
    gcc_jit_block_add_assignment(emitter->block, NULL,
                                 emit_at(emitter, emit_address(emitter, to), 0, type), value);
}

void emit_block_operation(const struct emitter *emitter, const struct instruction *instruction)
{
    const struct effects *effects = emitter->source->effects;
    const struct operand to = instruction->operands[0];
    const struct operand from = instruction->operands[1];
    gcc_jit_rvalue *arguments[] = {emit_address(emitter, to),
                                   gcc_jit_context_zero(emitter->jit, emitter->int_type),
                                   emit_integer(emitter, emitter->offset_type, to.size)};
    const char *name = "__builtin_memset";
    if (instruction->opcode == OP_COPY) {
        const bool may_overlap = effects_may_overlap(effects, effects_write_range(effects, to),
                                                     effects_write_range(effects, from));
        if (may_overlap && to.size <= LARGEST_ASSIGNED) {
            assign(emitter, to, from, !are_in_step(emitter, to, from));
            return;
        }
        name = may_overlap ? "__builtin_memmove" : "__builtin_memcpy";
        arguments[1] = emit_cast(emitter, emit_address(emitter, from),
                                 gcc_jit_context_get_type(emitter->jit, GCC_JIT_TYPE_VOID_PTR));
    }
    gcc_jit_block_add_eval(emitter->block, NULL,
                           emit_builtin(emitter, name, COUNT_OF(arguments), arguments));
}
