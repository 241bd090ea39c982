/* Emits the instructions that compute a value. Complex ones call the interpreter's code. */
#include <math.h>

#include "engines/translator/emitter.h"

static gcc_jit_rvalue *number(const struct emitter *emitter, enum scalar scalar, uint64_t value)
{
    return emit_integer(emitter, emitter->scalars[scalar], value);
}

static gcc_jit_rvalue *less(const struct emitter *emitter, gcc_jit_rvalue *a, gcc_jit_rvalue *b)
{
    return emit_compare(emitter, GCC_JIT_COMPARISON_LT, a, b);
}

static gcc_jit_rvalue *either(const struct emitter *emitter, gcc_jit_rvalue *a, gcc_jit_rvalue *b)
{
    return emit_binary(emitter, GCC_JIT_BINARY_OP_LOGICAL_OR, a, b);
}

static gcc_jit_rvalue *is_nan(const struct emitter *emitter, gcc_jit_rvalue *value)
{
    return emit_compare(emitter, GCC_JIT_COMPARISON_NE, value, value);
}

static gcc_jit_rvalue *negated(const struct emitter *emitter, gcc_jit_rvalue *value)
{
    return gcc_jit_context_new_unary_op(emitter->jit, NULL, GCC_JIT_UNARY_OP_MINUS,
                                        gcc_jit_rvalue_get_type(value), value);
}

static gcc_jit_rvalue *divide(struct emitter *emitter, const struct instruction *instruction,
                              gcc_jit_rvalue *a, gcc_jit_rvalue *b)
{
    const enum scalar type = instruction->type;
    const bool is_remainder = instruction->opcode == OP_MOD;
    gcc_jit_rvalue *result = emit_binary(
        emitter, is_remainder ? GCC_JIT_BINARY_OP_MODULO : GCC_JIT_BINARY_OP_DIVIDE, a, b);
    if (scalar_is_real(type))
        return result;
    emit_trap_if(emitter, emit_compare(emitter, GCC_JIT_COMPARISON_EQ, b, number(emitter, type, 0)),
                 TRAP_DIVIDE_BY_ZERO, NULL, NULL);
    if (!scalar_is_signed(type))
        return result;
    return emit_choice(
        emitter, emit_compare(emitter, GCC_JIT_COMPARISON_EQ, b, number(emitter, type, UINT64_MAX)),
        is_remainder ? number(emitter, type, 0) : negated(emitter, a), result);
}

static gcc_jit_rvalue *extreme(struct emitter *emitter, enum opcode opcode, enum scalar type,
                               gcc_jit_rvalue *a, gcc_jit_rvalue *b)
{
    gcc_jit_rvalue *takes_b = opcode == OP_MIN ? less(emitter, b, a) : less(emitter, a, b);
    return emit_choice(
        emitter, scalar_is_real(type) ? either(emitter, takes_b, is_nan(emitter, a)) : takes_b, b,
        a);
}

static gcc_jit_rvalue *limit(struct emitter *emitter, enum scalar type, gcc_jit_rvalue *low,
                             gcc_jit_rvalue *value, gcc_jit_rvalue *high)
{
    if (scalar_is_integer(type))
        return extreme(emitter, OP_MIN, type, extreme(emitter, OP_MAX, type, value, low), high);
    gcc_jit_rvalue *result = emit_choice(emitter, less(emitter, high, value), high, value);
    result = emit_choice(emitter, less(emitter, value, low), low, result);
    return emit_choice(emitter, either(emitter, is_nan(emitter, low), is_nan(emitter, high)),
                       emit_binary(emitter, GCC_JIT_BINARY_OP_PLUS, low, high), result);
}

static gcc_jit_rvalue *shift(struct emitter *emitter, const struct instruction *instruction,
                             gcc_jit_rvalue *value, gcc_jit_rvalue *count)
{
    const enum scalar type = instruction->type;
    const uint64_t bits = (uint64_t)8 * scalar_size(type);
    const bool leftwards = instruction->opcode == OP_SHL || instruction->opcode == OP_ROL;
    const enum gcc_jit_binary_op forth =
        leftwards ? GCC_JIT_BINARY_OP_LSHIFT : GCC_JIT_BINARY_OP_RSHIFT;
    const enum gcc_jit_binary_op back =
        leftwards ? GCC_JIT_BINARY_OP_RSHIFT : GCC_JIT_BINARY_OP_LSHIFT;
    /* A BYTE or WORD is shifted right in its own width, which saves extending it first. */
    const enum scalar own = instruction->operands[1].scalar;
    if (instruction->opcode == OP_SHR && (own == SCALAR_U8 || own == SCALAR_U16)) {
        gcc_jit_rvalue *narrow = emit_cast(emitter, value, emitter->scalars[own]);
        gcc_jit_rvalue *width = number(emitter, type, (uint64_t)8 * scalar_size(own));
        return emit_choice(emitter, less(emitter, count, width),
                           emit_binary(emitter, forth, narrow, count), number(emitter, own, 0));
    }
    if (instruction->opcode <= OP_SHR)
        return emit_choice(emitter, less(emitter, count, number(emitter, type, bits)),
                           emit_binary(emitter, forth, value, count), number(emitter, type, 0));
    gcc_jit_rvalue *mask = number(emitter, type, bits - 1);
    return emit_binary(
        emitter, GCC_JIT_BINARY_OP_BITWISE_OR,
        emit_binary(emitter, forth, value,
                    emit_binary(emitter, GCC_JIT_BINARY_OP_BITWISE_AND, count, mask)),
        emit_binary(
            emitter, back, value,
            emit_binary(emitter, GCC_JIT_BINARY_OP_BITWISE_AND, negated(emitter, count), mask)));
}

/* Emits a function whose result is exact, so that GCC's built-in version may be used. */
static gcc_jit_rvalue *exact_function(const struct emitter *emitter, enum opcode opcode,
                                      enum scalar type, gcc_jit_rvalue *value)
{
    static const char *const names[OP_COUNT][2] = {
        [OP_ABS] = {"__builtin_fabsf", "__builtin_fabs"},
        [OP_SQRT] = {"__builtin_sqrtf", "__builtin_sqrt"},
        [OP_TRUNC] = {"__builtin_truncf", "__builtin_trunc"},
        [OP_ROUND] = {"__builtin_rintf", "__builtin_rint"}};
    return emit_builtin(emitter, names[opcode][type == SCALAR_F64], 1, &value);
}

static const char *library_name(const struct instruction *instruction)
{
    static const char *const names[OP_COUNT][2] = {
        [OP_LN] = {"logf", "log"},       [OP_LOG] = {"log10f", "log10"},
        [OP_EXP] = {"expf", "exp"},      [OP_SIN] = {"sinf", "sin"},
        [OP_COS] = {"cosf", "cos"},      [OP_TAN] = {"tanf", "tan"},
        [OP_ASIN] = {"asinf", "asin"},   [OP_ACOS] = {"acosf", "acos"},
        [OP_ATAN] = {"atanf", "atan"},   [OP_MOD] = {"fmodf", "fmod"},
        [OP_ATAN2] = {"atan2f", "atan2"}};
    return scalar_is_real(instruction->type)
               ? names[instruction->opcode][instruction->type == SCALAR_F64]
               : NULL;
}

/* Calls a function of libm. It is imported and not built in, because GCC's constant folding could
 * differ from libm in the last bit. */
static gcc_jit_rvalue *call_library(struct emitter *emitter, const struct instruction *instruction,
                                    gcc_jit_rvalue *a, gcc_jit_rvalue *b)
{
    gcc_jit_type *type = emitter->scalars[instruction->type];
    gcc_jit_function **function =
        &emitter->library[instruction->opcode][instruction->type == SCALAR_F64];
    const int count = b ? 2 : 1;
    if (!*function) {
        gcc_jit_param *parameters[] = {gcc_jit_context_new_param(emitter->jit, NULL, type, "a"),
                                       gcc_jit_context_new_param(emitter->jit, NULL, type, "b")};
        *function =
            gcc_jit_context_new_function(emitter->jit, NULL, GCC_JIT_FUNCTION_IMPORTED, type,
                                         library_name(instruction), count, parameters, false);
    }
    return emit_hold(emitter, gcc_jit_context_new_call(emitter->jit, NULL, *function, count,
                                                       (gcc_jit_rvalue *[]){a, b}));
}

static gcc_jit_rvalue *compute(struct emitter *emitter, const struct instruction *instruction,
                               gcc_jit_rvalue *const sources[])
{
    static const enum gcc_jit_binary_op operations[OP_COUNT] = {
        [OP_ADD] = GCC_JIT_BINARY_OP_PLUS,      [OP_SUB] = GCC_JIT_BINARY_OP_MINUS,
        [OP_MUL] = GCC_JIT_BINARY_OP_MULT,      [OP_AND] = GCC_JIT_BINARY_OP_BITWISE_AND,
        [OP_OR] = GCC_JIT_BINARY_OP_BITWISE_OR, [OP_XOR] = GCC_JIT_BINARY_OP_BITWISE_XOR};
    static const enum gcc_jit_comparison comparisons[] = {
        GCC_JIT_COMPARISON_EQ, GCC_JIT_COMPARISON_NE, GCC_JIT_COMPARISON_LT, GCC_JIT_COMPARISON_LE};
    const enum opcode opcode = instruction->opcode;
    const enum scalar type = instruction->type;
    gcc_jit_rvalue *a = sources[1];
    gcc_jit_rvalue *b = sources[2];
    if (library_name(instruction))
        return call_library(emitter, instruction, a, b);
    switch (opcode) {
    case OP_ADD:
    case OP_SUB:
    case OP_MUL:
    case OP_AND:
    case OP_OR:
    case OP_XOR:
        return emit_binary(emitter, operations[opcode], a, b);
    case OP_EQ:
    case OP_NE:
    case OP_LT:
    case OP_LE:
        return emit_compare(emitter, comparisons[opcode - OP_EQ], a, b);
    case OP_DIV:
    case OP_MOD:
        return divide(emitter, instruction, a, b);
    case OP_NEG:
        return negated(emitter, a);
    case OP_ABS:
    case OP_SQRT:
    case OP_TRUNC:
        if (scalar_is_real(type))
            return exact_function(emitter, opcode, type, a);
        return emit_choice(emitter, less(emitter, a, number(emitter, type, 0)), negated(emitter, a),
                           a);
    case OP_MIN:
    case OP_MAX:
        return extreme(emitter, opcode, type, a, b);
    case OP_LIMIT:
        return limit(emitter, type, a, b, sources[3]);
    case OP_SHL:
    case OP_SHR:
    case OP_ROL:
    case OP_ROR:
        return shift(emitter, instruction, a, b);
    default:
        return a; /* TO_REAL: reading the operand has converted it */
    }
}

static bool is_computed_here(const struct instruction *instruction)
{
    const enum opcode opcode = instruction->opcode;
    /* POW is left to the interpreter. It alone tells a signalling NaN from a quiet one, and GCC
     * does not preserve that difference. */
    return opcode >= OP_ADD && opcode <= OP_TO_REAL && opcode != OP_POW;
}

static gcc_jit_lvalue *cell(const struct emitter *emitter, size_t index, enum scalar scalar)
{
    return emit_at(emitter, emitter->call,
                   offsetof(struct native_call, cells) + index * sizeof(uint64_t),
                   emitter->scalars[scalar]);
}

gcc_jit_rvalue *emit_evaluation(struct emitter *emitter, const struct instruction *instruction)
{
    for (size_t i = 0; i < INSTRUCTION_OPERANDS && instruction->operands[i].space != SPACE_NONE;
         i++) {
        const struct operand operand = instruction->operands[i];
        if (i > 0 && operand.scalar != SCALAR_NONE) {
            gcc_jit_rvalue *value = emit_read_exactly(emitter, operand, operand.scalar);
            gcc_jit_block_add_assignment(emitter->block, NULL, cell(emitter, i, operand.scalar),
                                         value);
        }
        gcc_jit_rvalue *address =
            operand.scalar == SCALAR_NONE
                ? emit_address(emitter, operand)
                : gcc_jit_lvalue_get_address(cell(emitter, i, SCALAR_U8), NULL);
        gcc_jit_block_add_assignment(
            emitter->block, NULL,
            emit_at(emitter, emitter->call,
                    offsetof(struct native_call, at) + i * sizeof(uint8_t *), emitter->bytes_type),
            address);
    }
    emit_leave_if(emitter, emit_callback(emitter, offsetof(struct native_call, evaluate)));
    const enum scalar scalar = instruction->operands[0].scalar;
    return scalar == SCALAR_NONE ? NULL : gcc_jit_lvalue_as_rvalue(cell(emitter, 0, scalar));
}

/* Converts a real to an integer. A value inside the type's range converts inline; any other goes to
 * the interpreter, which saturates or traps. */
static gcc_jit_rvalue *real_to_integer(struct emitter *emitter,
                                       const struct instruction *instruction)
{
    const enum scalar type = instruction->type;
    const enum scalar real = instruction->operands[1].scalar;
    const double bound = ldexp(1, 8 * (int)scalar_size(type) - scalar_is_signed(type));
    gcc_jit_type *target_type = emitter->scalars[instruction->operands[0].scalar];
    gcc_jit_rvalue *value = emit_read(emitter, instruction->operands[1], real);
    value = emit_hold(emitter, instruction->opcode == OP_ROUND
                                   ? exact_function(emitter, OP_ROUND, real, value)
                                   : value);
    gcc_jit_rvalue *above =
        less(emitter,
             gcc_jit_context_new_rvalue_from_double(emitter->jit, emitter->scalars[real],
                                                    scalar_is_signed(type) ? -bound : -1),
             value);
    gcc_jit_rvalue *below =
        less(emitter, value,
             gcc_jit_context_new_rvalue_from_double(emitter->jit, emitter->scalars[real], bound));
    gcc_jit_rvalue *inside = emit_binary(emitter, GCC_JIT_BINARY_OP_LOGICAL_AND, above, below);
    gcc_jit_block *outside = emit_rarely(
        emitter, gcc_jit_context_new_unary_op(emitter->jit, NULL, GCC_JIT_UNARY_OP_LOGICAL_NEGATE,
                                              gcc_jit_rvalue_get_type(inside), inside));

    gcc_jit_lvalue *result = emit_local(emitter, target_type);
    gcc_jit_block *done = gcc_jit_function_new_block(emitter->function, NULL);
    gcc_jit_block_add_assignment(
        emitter->block, NULL, result,
        emit_cast(emitter, emit_cast(emitter, value, emitter->scalars[type]), target_type));
    gcc_jit_block_end_with_jump(emitter->block, NULL, done);
    emitter->block = outside;
    value = emit_evaluation(emitter, instruction);
    gcc_jit_block_add_assignment(emitter->block, NULL, result, value);
    gcc_jit_block_end_with_jump(emitter->block, NULL, done);
    emitter->block = done;
    return gcc_jit_lvalue_as_rvalue(result);
}

static gcc_jit_rvalue *select_value(struct emitter *emitter, const struct instruction *instruction)
{
    const struct operand *operands = instruction->operands;
    gcc_jit_rvalue *if_zero =
        emit_hold(emitter, emit_read_exactly(emitter, operands[2], instruction->type));
    gcc_jit_rvalue *otherwise =
        emit_hold(emitter, emit_read_exactly(emitter, operands[3], instruction->type));
    gcc_jit_rvalue *condition = emit_read(emitter, operands[1], operands[1].scalar);
    return emit_choice(
        emitter,
        emit_compare(emitter, GCC_JIT_COMPARISON_EQ, condition, number(emitter, SCALAR_U8, 0)),
        if_zero, otherwise);
}

void emit_computation(struct emitter *emitter, const struct instruction *instruction)
{
    const struct operand *operands = instruction->operands;
    if (is_computed_here(instruction)) {
        gcc_jit_rvalue *sources[INSTRUCTION_OPERANDS] = {NULL};
        for (size_t i = 1; i < INSTRUCTION_OPERANDS && operands[i].space != SPACE_NONE; i++)
            sources[i] = emit_read(emitter, operands[i], instruction->type);
        emit_write_computed(emitter, operands[0], compute(emitter, instruction, sources));
        return;
    }
    gcc_jit_rvalue *result = NULL;
    if (instruction->opcode == OP_MOVE)
        emit_move(emitter, instruction);
    else if (instruction->opcode == OP_SELECT)
        result = select_value(emitter, instruction);
    else if (instruction->opcode == OP_NOW)
        result = gcc_jit_lvalue_as_rvalue(emit_field(emitter, now, emitter->scalars[SCALAR_I64]));
    else if (instruction->opcode == OP_ADDRESS)
        result = emit_offset(emitter, operands[1]);
    else if (instruction->opcode == OP_ROUND || instruction->opcode == OP_SATURATE)
        result = real_to_integer(emitter, instruction);
    else if (string_has_routine(instruction))
        result = emit_string_routine(emitter, instruction);
    else
        result = emit_evaluation(emitter, instruction);
    if (result)
        emit_write(emitter, operands[0], result);
}
