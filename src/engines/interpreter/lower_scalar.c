/* Picks handlers for scalar instructions. A handler has one type for all its operands, so mixed
 * integers get widening steps, unless computing in the narrow type gives the same result. */
#include "base/bytes.h"
#include "engines/interpreter/evaluate.h"
#include "engines/interpreter/lowering.h"

static bool has_handler(unsigned family, enum scalar scalar)
{
    return step_handlers()->direct[family][scalar] != NULL;
}

static enum scalar width_of(enum scalar scalar)
{
    return scalar_integer(scalar_size(scalar), false);
}

static uint64_t convert(uint64_t value, enum scalar scalar)
{
    return bytes_extend(value, scalar_size(scalar), scalar_is_signed(scalar));
}

/* Emits a move, which widens the value if need be. Narrowing needs no conversion, since memory is
 * little-endian. */
static void move(struct lowering *lowering, struct location target, struct location source)
{
    const uint32_t size = scalar_size(target.scalar);
    if (size <= scalar_size(source.scalar) || source.is_constant) {
        lowering_emit(lowering, OP_MOVE, width_of(target.scalar), target, source);
        return;
    }
    const unsigned family = size == 2 ? STEP_WIDEN_16 : size == 4 ? STEP_WIDEN_32 : STEP_WIDEN_64;
    lowering_emit(lowering, family, source.scalar, target, source);
}

struct location lowering_read_as(struct lowering *lowering, struct location source,
                                 enum scalar scalar)
{
    if (source.is_constant)
        return lowering_constant(lowering, scalar, convert(source.value, scalar));
    if (scalar_size(source.scalar) >= scalar_size(scalar)) {
        source.scalar = (uint8_t)scalar;
        return source;
    }
    const struct location wide = lowering_temporary(lowering, scalar);
    move(lowering, wide, source);
    return wide;
}

static bool takes_directly(struct location target, enum scalar scalar)
{
    return scalar_size(target.scalar) == scalar_size(scalar) ||
           (target.is_cell && scalar_size(target.scalar) < scalar_size(scalar));
}

/* Returns where to compute a result of type `scalar`. `deliver` then moves it to the target, if
 * that is elsewhere. */
static struct location result_location(struct lowering *lowering, struct location target,
                                       enum scalar scalar)
{
    return takes_directly(target, scalar) ? target : lowering_temporary(lowering, scalar);
}

static void deliver(struct lowering *lowering, struct location target, struct location result)
{
    if (!takes_directly(target, result.scalar))
        move(lowering, target, result);
}

/* Whether every value that the operand can have also fits `narrow`. */
static bool always_fits(struct location location, enum scalar type, enum scalar narrow)
{
    if (location.is_constant)
        return convert(location.value, type) == convert(location.value, narrow);
    if (scalar_is_signed(location.scalar) == scalar_is_signed(narrow))
        return scalar_size(location.scalar) <= scalar_size(narrow);
    return !scalar_is_signed(location.scalar) && scalar_size(location.scalar) < scalar_size(narrow);
}

struct comparison lowering_comparison(struct lowering *lowering,
                                      const struct instruction *instruction)
{
    const enum scalar type = instruction->type;
    const struct location left = lowering_source(lowering, instruction->operands[1]);
    const struct location right = lowering_source(lowering, instruction->operands[2]);
    enum scalar scalar = type;
    for (enum scalar narrow = SCALAR_U8;
         scalar_is_integer(type) && scalar == type && scalar_size(narrow) < scalar_size(type);
         narrow++)
        if ((scalar_is_signed(type) || !scalar_is_signed(narrow)) &&
            always_fits(left, type, narrow) && always_fits(right, type, narrow))
            scalar = narrow;
    struct comparison comparison = {
        instruction->opcode, scalar, lowering_read_as(lowering, left, scalar), {0}};
    comparison.right = lowering_read_as(lowering, right, scalar);
    if (scalar_is_integer(scalar) && (comparison.opcode == OP_EQ || comparison.opcode == OP_NE))
        comparison.scalar = width_of(scalar);
    return comparison;
}

static void lower_comparison(struct lowering *lowering, const struct instruction *instruction)
{
    const struct comparison comparison = lowering_comparison(lowering, instruction);
    const struct location target = lowering_target(lowering, instruction->operands[0]);
    const struct location result = result_location(lowering, target, SCALAR_U8);
    lowering_emit(lowering, comparison.opcode, comparison.scalar, result, comparison.left,
                  comparison.right);
    deliver(lowering, target, result);
}

static void lower_move(struct lowering *lowering, const struct instruction *instruction)
{
    struct location source = lowering_source(lowering, instruction->operands[1]);
    const struct location target = lowering_target(lowering, instruction->operands[0]);
    if (scalar_size(instruction->type) < scalar_size(target.scalar))
        source = lowering_read_as(lowering, source, instruction->type);
    move(lowering, target, source);
}

static void lower_to_real(struct lowering *lowering, const struct instruction *instruction)
{
    const unsigned family = instruction->type == SCALAR_F32 ? STEP_TO_F32 : STEP_TO_F64;
    struct location source = lowering_source(lowering, instruction->operands[1]);
    if (!has_handler(family, source.scalar))
        source = lowering_read_as(lowering, source, SCALAR_I32);
    const struct location target = lowering_target(lowering, instruction->operands[0]);
    lowering_emit(lowering, family, source.scalar, target, source);
}

static struct location read_truth(struct lowering *lowering, struct location source)
{
    if (scalar_size(source.scalar) == 1)
        return source;
    const struct location truth = lowering_temporary(lowering, SCALAR_U8);
    const struct location zero = lowering_constant(lowering, source.scalar, 0);
    lowering_emit(lowering, OP_NE, width_of(source.scalar), truth, source, zero);
    return truth;
}

/* Whether the low bytes of an operation's result depend only on the low bytes of its sources. */
static bool wraps(enum opcode opcode)
{
    return opcode == OP_ADD || opcode == OP_SUB || opcode == OP_MUL || opcode == OP_NEG ||
           opcode == OP_AND || opcode == OP_OR || opcode == OP_XOR || opcode == OP_SELECT;
}

static bool is_constant_within(const struct lowering *lowering, struct operand operand,
                               uint64_t low, uint64_t high)
{
    return operand.space == SPACE_CONSTANT &&
           program_constant(lowering->program, operand) - low <= high - low;
}

/* Returns the narrowest type in which the instruction gives the same result. */
static enum scalar computing_type(const struct lowering *lowering,
                                  const struct instruction *instruction)
{
    const struct operand *operands = instruction->operands;
    if (!scalar_is_integer(instruction->type) || operands[0].size >= scalar_size(instruction->type))
        return instruction->type;
    const bool shifts = instruction->opcode == OP_SHL ||
                        (instruction->opcode == OP_SHR && operands[1].size <= operands[0].size &&
                         !scalar_is_signed(operands[1].scalar));
    if (shifts && is_constant_within(lowering, operands[2], 0, 31))
        return width_of(operands[0].scalar);
    return wraps(instruction->opcode) ? operands[0].scalar : instruction->type;
}

/* Replaces division by a constant with a multiplication. This is exact for every I32; see Granlund
 * and Montgomery, "Division by invariant integers using multiplication", theorem 5.1. */
static void divide_by_multiplying(struct pending_step *division, uint64_t divisor)
{
    uint32_t shift = 31;
    while (UINT64_C(1) << (shift - 31) < divisor)
        shift++;
    division->family = division->family == OP_DIV ? STEP_DIV_BY : STEP_MOD_BY;
    division->step.reciprocal = (uint32_t)((UINT64_C(1) << shift) / divisor + 1);
    division->step.shift = shift;
}

static bool lower_uniform(struct lowering *lowering, const struct instruction *instruction)
{
    const enum opcode opcode = instruction->opcode;
    const struct operand *operands = instruction->operands;
    const enum scalar scalar = computing_type(lowering, instruction);
    const bool by_width = opcode == OP_SELECT || (wraps(opcode) && scalar_is_integer(scalar));
    const enum scalar handler_scalar = by_width ? width_of(scalar) : scalar;
    if (!has_handler(opcode, handler_scalar))
        return false;

    const char *roles = opcode_info(opcode)->roles;
    struct location locations[STEP_OPERANDS] = {{0}};
    for (size_t i = 1; roles[i]; i++) {
        locations[i] = lowering_source(lowering, operands[i]);
        if (roles[i] == 'i')
            locations[i] = read_truth(lowering, locations[i]);
        else if (roles[i] != 'a')
            locations[i] = lowering_read_as(lowering, locations[i], scalar);
    }
    if (opcode == OP_CHECK) {
        lowering_add(lowering, opcode, scalar, locations)->step.trap = operands[0].offset;
        return true;
    }
    const struct location target = lowering_target(lowering, operands[0]);
    locations[0] = result_location(lowering, target, scalar);
    struct pending_step *pending_step = lowering_add(lowering, opcode, handler_scalar, locations);
    if ((opcode == OP_DIV || opcode == OP_MOD) && scalar == SCALAR_I32 &&
        is_constant_within(lowering, operands[2], 2, INT32_MAX))
        divide_by_multiplying(pending_step, locations[2].value);
    deliver(lowering, target, locations[0]);
    return true;
}

bool lowering_multiply_add(struct lowering *lowering, const struct instruction *product,
                           struct operand addend, struct operand target)
{
    const enum scalar type = product->type;
    struct location locations[STEP_OPERANDS] = {{0},
                                                lowering_source(lowering, product->operands[1]),
                                                lowering_source(lowering, product->operands[2]),
                                                lowering_source(lowering, addend)};
    const bool is_wide = scalar_is_integer(type) && scalar_size(type) == 8;
    for (size_t i = 1; is_wide && i < STEP_OPERANDS; i++)
        if (!always_fits(locations[i], type, SCALAR_I32))
            return false;
    for (size_t i = 1; i < STEP_OPERANDS; i++)
        locations[i] = lowering_read_as(lowering, locations[i], is_wide ? SCALAR_I32 : type);
    const struct location goal = lowering_target(lowering, target);
    locations[0] = result_location(lowering, goal, type);
    lowering_add(lowering, is_wide ? STEP_MUL_ADD_WIDE : STEP_MUL_ADD,
                 scalar_is_real(type) ? type : width_of(type), locations);
    deliver(lowering, goal, locations[0]);
    return true;
}

static void lower_round(struct lowering *lowering, const struct instruction *instruction)
{
    const uint64_t high = vm_largest(instruction->type);
    const uint64_t low = scalar_is_signed(instruction->type) ? ~high : 0;
    const struct location source = lowering_source(lowering, instruction->operands[1]);
    const struct location target = lowering_target(lowering, instruction->operands[0]);
    const struct location result = result_location(lowering, target, SCALAR_I32);
    lowering_emit(lowering, STEP_ROUND, source.scalar, result, source,
                  lowering_constant(lowering, SCALAR_I32, low),
                  lowering_constant(lowering, SCALAR_I32, high));
    deliver(lowering, target, result);
}

/* Whether a register's last use comes before any point at which a sequence could wait, and the time
 * could therefore change. */
static bool is_read_at_once(const struct lowering *lowering, uint32_t reg)
{
    enum {
        MOST_LOOKAHEAD = 256
    };
    for (uint32_t at = lowering->at; at < lowering->registers[reg].last; at++) {
        const enum opcode opcode = lowering->instructions[at].opcode;
        if (opcode == OP_SUSPEND || opcode_is_call(opcode) || at - lowering->at == MOST_LOOKAHEAD)
            return false;
    }
    return true;
}

static void lower_now(struct lowering *lowering, struct operand target)
{
    const struct location now = {.offset = lowering->code->cells_offset, .scalar = target.scalar};
    if (target.space == SPACE_REGISTER && is_read_at_once(lowering, target.reg))
        lowering->registers[target.reg].location = now;
    else
        move(lowering, lowering_target(lowering, target), now);
}

bool lowering_scalar(struct lowering *lowering, const struct instruction *instruction)
{
    if (opcode_is_comparison(instruction->opcode))
        lower_comparison(lowering, instruction);
    else if (instruction->opcode == OP_MOVE)
        lower_move(lowering, instruction);
    else if (instruction->opcode == OP_TO_REAL)
        lower_to_real(lowering, instruction);
    else if (instruction->opcode == OP_ROUND && instruction->type <= SCALAR_I32)
        lower_round(lowering, instruction);
    else if (instruction->opcode == OP_NOW)
        lower_now(lowering, instruction->operands[0]);
    else
        return lower_uniform(lowering, instruction);
    return true;
}
