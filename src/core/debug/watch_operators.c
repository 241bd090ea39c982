/* Executes the instructions that the compiler emits for a watch expression's operators. The engines
 * cannot be used for that, since each variable must be read through a reader, and only when it is
 * needed. */
#include <string.h>

#include "core/debug/watch_private.h"
#include "engines/interpreter/evaluate.h"

bool watch_can_execute(enum opcode opcode)
{
    return opcode <= OP_SELECT || (opcode >= OP_ADD && opcode <= OP_NEG) ||
           (opcode >= OP_AND && opcode <= OP_JUMP_UNLESS && opcode != OP_SQRT) ||
           (opcode >= OP_RETURN && opcode <= OP_CHECK) ||
           (opcode >= OP_STR_COPY && opcode <= OP_STR_COMPARE) || opcode == OP_STR_RECODE;
}

static const char *locate(const struct watch_evaluation *run, const struct watch_node *computed,
                          struct operand operand, uint8_t **at)
{
    const uint8_t *input = NULL;
    const char *problem = NULL;
    if (operand.space == SPACE_REGISTER)
        *at = run->workspace->registers[computed->first_register + operand.reg];
    else if (operand.space == SPACE_CONSTANT)
        *at = run->watch->code->constants.items + operand.offset;
    else if (operand.space == SPACE_FRAME)
        *at = run->workspace->frame + operand.offset;
    else if (operand.space == SPACE_MEMORY)
        problem = watch_read_input(run, operand.offset / WATCH_VARIABLE_STRIDE, &input);
    if (input) {
        /* vm_evaluate takes all operands as writable, but no watch assigns a variable. */
        input += operand.offset % WATCH_VARIABLE_STRIDE;
        memcpy((void *)at, (const void *)&input, sizeof input);
    }
    return problem;
}

static uint64_t as_type(const struct instruction *instruction, uint64_t value)
{
    return bytes_extend(value, scalar_size(instruction->type), scalar_is_signed(instruction->type));
}

static uint64_t integer_at(const struct instruction *instruction, uint8_t *const at[], size_t index)
{
    return vm_load_integer(at[index], instruction->operands[index].scalar);
}

static bool is_less(const struct instruction *instruction, uint64_t a, uint64_t b)
{
    return scalar_is_signed(instruction->type) ? (int64_t)a < (int64_t)b : a < b;
}

static uint64_t divide(const struct instruction *instruction, uint64_t a, uint64_t b)
{
    const bool is_quotient = instruction->opcode == OP_DIV;
    if (!scalar_is_signed(instruction->type))
        return is_quotient ? a / b : a % b;
    if (b == UINT64_MAX) /* the smallest integer divided by -1 wraps, where C would trap */
        return is_quotient ? 0 - a : 0;
    return (uint64_t)(is_quotient ? (int64_t)a / (int64_t)b : (int64_t)a % (int64_t)b);
}

static enum trap on_integers(const struct instruction *instruction, uint8_t *const at[])
{
    const enum opcode opcode = instruction->opcode;
    const uint64_t a = as_type(instruction, integer_at(instruction, at, 1));
    const uint64_t b = at[2] ? as_type(instruction, integer_at(instruction, at, 2)) : 0;
    const bool divides = opcode == OP_DIV || opcode == OP_MOD;
    if (divides && b == 0)
        return TRAP_DIVIDE_BY_ZERO;
    const bool shifts_out = b >= (uint64_t)8 * scalar_size(instruction->type);
    const uint64_t results[OP_LE + 1] = {
        [OP_MOVE] = a,
        [OP_ADD] = a + b,
        [OP_SUB] = a - b,
        [OP_MUL] = a * b,
        [OP_NEG] = 0 - a,
        [OP_AND] = a & b,
        [OP_OR] = a | b,
        [OP_XOR] = a ^ b,
        [OP_SHL] = shifts_out ? 0 : a << b,
        [OP_SHR] = shifts_out ? 0 : a >> b,
        [OP_EQ] = a == b,
        [OP_NE] = a != b,
        [OP_LT] = is_less(instruction, a, b),
        [OP_LE] = !is_less(instruction, b, a),
    };
    vm_store_integer(at[0], instruction->operands[0].size,
                     as_type(instruction, divides ? divide(instruction, a, b) : results[opcode]));
    return TRAP_NONE;
}

/* Computing in double gives the correctly rounded result of the four basic operations for a REAL
 * too. */
static void on_reals(const struct instruction *instruction, uint8_t *const at[])
{
    const enum opcode opcode = instruction->opcode;
    const double a = vm_load_real(at[1], instruction->type);
    const double b = at[2] ? vm_load_real(at[2], instruction->type) : 0;
    const double results[OP_LE + 1] = {
        [OP_MOVE] = a, [OP_ADD] = a + b, [OP_SUB] = a - b, [OP_MUL] = a * b, [OP_DIV] = a / b,
        [OP_NEG] = -a, [OP_EQ] = a == b, [OP_NE] = a != b, [OP_LT] = a < b,  [OP_LE] = a <= b,
    };
    if (opcode_is_comparison(opcode))
        vm_store_integer(at[0], instruction->operands[0].size, results[opcode] != 0);
    else
        vm_store_real(at[0], instruction->type, results[opcode]);
}

/* An integer must be rounded only once, so it is not converted to a REAL by way of double. */
static double to_real(const struct instruction *instruction, uint8_t *const at[])
{
    const enum scalar from = instruction->operands[1].scalar;
    if (scalar_is_real(from))
        return vm_load_real(at[1], from);
    const uint64_t bits = vm_load_integer(at[1], from);
    if (instruction->type == SCALAR_F32)
        return scalar_is_signed(from) ? (float)(int64_t)bits : (float)bits;
    return scalar_is_signed(from) ? (double)(int64_t)bits : (double)bits;
}

static void select_value(const struct instruction *instruction, uint8_t *const at[])
{
    const size_t chosen = integer_at(instruction, at, 1) == 0 ? 2 : 3;
    if (scalar_is_real(instruction->type))
        memmove(at[0], at[chosen], instruction->operands[0].size);
    else
        vm_store_integer(at[0], instruction->operands[0].size,
                         as_type(instruction, integer_at(instruction, at, chosen)));
}

static enum trap check_range(const struct instruction *instruction, uint8_t *const at[])
{
    const uint64_t value = as_type(instruction, integer_at(instruction, at, 1));
    const bool is_outside = is_less(instruction, value, integer_at(instruction, at, 2)) ||
                            is_less(instruction, integer_at(instruction, at, 3), value);
    return is_outside ? (enum trap)instruction->operands[0].offset : TRAP_NONE;
}

/* Executes any instruction except a jump. */
static enum trap execute(const struct instruction *instruction, uint8_t *const at[],
                         uint8_t *scratch)
{
    const enum opcode opcode = instruction->opcode;
    const bool is_real = scalar_is_real(instruction->type);
    uint64_t trap_value = 0;
    if (opcode == OP_TRAP)
        return (enum trap)instruction->operands[0].offset;
    if (opcode == OP_CHECK)
        return check_range(instruction, at);
    if (opcode == OP_COPY)
        memmove(at[0], at[1], instruction->operands[0].size);
    else if (opcode == OP_ZERO)
        memset(at[0], 0, instruction->operands[0].size);
    else if (opcode == OP_SELECT)
        select_value(instruction, at);
    else if (opcode == OP_TO_REAL)
        vm_store_real(at[0], instruction->type, to_real(instruction, at));
    else if (opcode > OP_LE || opcode == OP_POW || opcode == OP_ROL || opcode == OP_ROR ||
             (opcode == OP_MOD && is_real))
        return vm_evaluate(instruction, at, scratch, &trap_value);
    else if (is_real)
        on_reals(instruction, at);
    else
        return on_integers(instruction, at);
    return TRAP_NONE;
}

/* The loop ends because an expression has only forward jumps. */
const char *watch_execute(const struct watch_evaluation *run, const struct watch_node *computed,
                          const uint8_t **result)
{
    const struct program *code = run->watch->code;
    const struct instruction *first =
        &code->code.items[code->functions.items[computed->function].first];
    const char *problem = NULL;
    for (const struct instruction *next = first; next->opcode != OP_RETURN;) {
        const struct instruction *instruction = next++;
        uint8_t *at[INSTRUCTION_OPERANDS] = {0};
        for (size_t i = 0; i < INSTRUCTION_OPERANDS && !problem; i++)
            problem = locate(run, computed, instruction->operands[i], &at[i]);
        if (problem)
            return problem;
        if (opcode_is_jump(instruction->opcode)) {
            if (instruction->opcode == OP_JUMP ||
                (integer_at(instruction, at, 1) != 0) == (instruction->opcode == OP_JUMP_IF))
                next = first + instruction->operands[0].offset;
            continue;
        }
        const enum trap trap = execute(instruction, at, run->workspace->scratch);
        if (trap != TRAP_NONE)
            return trap == TRAP_DIVIDE_BY_ZERO ? "division by zero" : trap_text(trap);
    }
    uint8_t *bytes = NULL;
    problem = locate(run, computed, computed->result, &bytes);
    *result = bytes;
    return problem;
}
