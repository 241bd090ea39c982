/* The common string instructions as plain functions. Both engines choose the function when they
 * prepare an instruction, so that a scan does not decode the instruction again. */
#ifndef PLCVM_INTERPRETER_STRING_ROUTINES_H
#define PLCVM_INTERPRETER_STRING_ROUTINES_H

#include <stddef.h>

#include "model/program/instruction.h"

/* Executes an instruction. `first` and `second` are its string sources, and `count` and `position`
 * its integer sources, extended to 64 bits; those that it lacks are ignored. A string result is
 * written to `result`, and `scratch` must have room for one. An integer result is returned. No byte
 * after the result's terminator changes. */
typedef uint64_t string_routine(const struct instruction *instruction, uint8_t *result,
                                const uint8_t *first, const uint8_t *second, uint64_t count,
                                uint64_t position, uint8_t *scratch);

/* The parameters of a routine that come from operands. */
enum string_argument {
    STRING_RESULT,
    STRING_FIRST,
    STRING_SECOND,
    STRING_COUNT,
    STRING_POSITION,
    STRING_ARGUMENTS
};

/* Two entries for each opcode from STR_COPY on: for narrow and for wide characters. */
extern string_routine *const string_routines[];

static inline size_t string_routine_index(const struct instruction *instruction)
{
    return 2 * (size_t)(instruction->opcode - OP_STR_COPY) + (instruction->type != SCALAR_U8);
}

/* Whether an instruction, of any opcode, has a routine. */
static inline bool string_has_routine(const struct instruction *instruction)
{
    const enum opcode opcode = instruction->opcode;
    return (opcode >= OP_STR_COPY && opcode <= OP_STR_REPLACE) ||
           (opcode == OP_STR_FORMAT && scalar_is_integer(instruction->operands[1].scalar)) ||
           (opcode == OP_STR_SCAN && scalar_is_integer(instruction->operands[0].scalar));
}

/* Returns the parameter that takes an instruction's operand. */
static inline enum string_argument string_argument_of(const struct instruction *instruction,
                                                      size_t operand)
{
    if (operand == 0 || instruction->operands[operand].scalar == SCALAR_NONE)
        return (enum string_argument)operand;
    const bool follows_integer =
        operand > 1 && instruction->operands[operand - 1].scalar != SCALAR_NONE;
    return follows_integer ? STRING_POSITION : STRING_COUNT;
}

#endif
