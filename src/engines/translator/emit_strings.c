/* Emits the string instructions that have a routine, as a direct call of that routine. */
#include "engines/translator/emitter.h"

static gcc_jit_rvalue *bytes_field(const struct emitter *emitter, size_t offset)
{
    return gcc_jit_lvalue_as_rvalue(emit_at(emitter, emitter->call, offset, emitter->bytes_type));
}

static gcc_jit_rvalue *current_instruction(const struct emitter *emitter)
{
    const size_t number = (size_t)emitter->source->function->first + emitter->at;
    return gcc_jit_lvalue_get_address(
        emit_at(emitter, bytes_field(emitter, offsetof(struct native_call, instructions)),
                number * sizeof(struct instruction), emitter->scalars[SCALAR_U8]),
        NULL);
}

/* Returns the routine of an instruction, as a pointer to a function that takes these arguments. */
static gcc_jit_rvalue *routine_of(struct emitter *emitter, const struct instruction *instruction,
                                  gcc_jit_rvalue *const arguments[STRING_ARGUMENTS + 2])
{
    if (!emitter->string_routine_type) {
        gcc_jit_type *types[STRING_ARGUMENTS + 2];
        for (size_t i = 0; i < COUNT_OF(types); i++)
            types[i] = gcc_jit_rvalue_get_type(arguments[i]);
        emitter->string_routine_type = gcc_jit_context_new_function_ptr_type(
            emitter->jit, NULL, emitter->scalars[SCALAR_U64], COUNT_OF(types), types, false);
    }
    return gcc_jit_lvalue_as_rvalue(emit_at(
        emitter, bytes_field(emitter, offsetof(struct native_call, string_routines)),
        string_routine_index(instruction) * sizeof *string_routines, emitter->string_routine_type));
}

gcc_jit_rvalue *emit_string_routine(struct emitter *emitter, const struct instruction *instruction)
{
    gcc_jit_rvalue *no_string = gcc_jit_context_null(emitter->jit, emitter->bytes_type);
    gcc_jit_rvalue *zero = gcc_jit_context_zero(emitter->jit, emitter->scalars[SCALAR_U64]);
    gcc_jit_rvalue *arguments[] = {current_instruction(emitter),
                                   no_string,
                                   no_string,
                                   no_string,
                                   zero,
                                   zero,
                                   bytes_field(emitter, offsetof(struct native_call, scratch))};
    const struct operand *operands = instruction->operands;
    for (size_t i = 0; i < INSTRUCTION_OPERANDS && operands[i].space != SPACE_NONE; i++) {
        gcc_jit_rvalue **argument = &arguments[1 + string_argument_of(instruction, i)];
        if (operands[i].scalar == SCALAR_NONE)
            *argument = emit_cast(emitter, emit_address(emitter, operands[i]), emitter->bytes_type);
        else if (i > 0)
            *argument = emit_read(emitter, operands[i], SCALAR_U64);
    }
    gcc_jit_rvalue *result =
        emit_hold(emitter, gcc_jit_context_new_call_through_ptr(
                               emitter->jit, NULL, routine_of(emitter, instruction, arguments),
                               COUNT_OF(arguments), arguments));
    return operands[0].scalar == SCALAR_NONE ? NULL : result;
}
