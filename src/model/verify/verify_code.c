/* Verifies one function: operands against the instruction table, registers and jumps. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "model/program/trap.h"
#include "model/verify/verify_parts.h"

struct register_state {
    uint32_t written_at;
    uint32_t size;
    uint8_t scalar;
    bool written;
    bool live;
};

struct function_check {
    const struct program *program;
    const struct function *function;
    /* For each instruction, the earliest point from which a jump reaches it. A backward jump
     * counts as coming from the function's entry. Positions here count from 1, entry being 0. */
    uint32_t *entered_from;
    struct register_state *registers;
    uint32_t *live; /* the live registers, in the order in which they were written */
    uint32_t live_count;
};

static bool scalar_suits(char role, enum scalar type, enum scalar scalar)
{
    switch (role) {
    case 'v':
    case 'V':
        return scalar_is_integer(type) ? scalar_is_integer(scalar) : scalar == type;
    case 'i':
    case 'I':
        return scalar_is_integer(scalar);
    case 'n':
    case 'N':
        return scalar_is_integer(scalar) || scalar_is_real(scalar);
    case 'r':
        return scalar_is_real(scalar);
    case 'k':
        return scalar == type;
    default:
        return scalar == SCALAR_NONE;
    }
}

static bool space_suits(char role, const struct operand *operand)
{
    switch (operand->space) {
    case SPACE_REGISTER:
        return role == 'R' || (role != 'k' && operand->scalar != SCALAR_NONE);
    case SPACE_CONSTANT:
        return role != 'a' && !role_is_written(role);
    case SPACE_MEMORY:
    case SPACE_FRAME:
    case SPACE_SELF:
    case SPACE_REFERENCE:
        return role != 'k' && role != 'R';
    default:
        return false;
    }
}

static bool size_suits(char role, enum scalar type, const struct operand *operand)
{
    if (operand->scalar != SCALAR_NONE)
        return operand->size == scalar_size(operand->scalar);
    if (role == 's' || role == 'S')
        return operand->size > 0 && operand->size % scalar_size(type) == 0 &&
               operand->size / scalar_size(type) <= PROGRAM_MAX_STRING + 1;
    return operand->size > 0;
}

static const char *register_problem(const struct function_check *check, char role,
                                    const struct operand *operand)
{
    if (operand->reg >= check->function->register_count)
        return "names a register that does not exist";
    const struct register_state *state = &check->registers[operand->reg];
    if (operand->space == SPACE_REGISTER && role_is_written(role))
        return state->written ? "writes a register for the second time" : NULL;
    if (!state->live)
        return "reads a register that is not written on every path";
    if (operand->space == SPACE_REGISTER)
        return state->scalar == operand->scalar ? NULL : "reads a register as another type";
    if (state->scalar != SCALAR_NONE || !verify_fits(operand->offset, operand->size, state->size))
        return "reaches outside what its reference was checked for";
    return NULL;
}

static const char *number_problem(const struct function_check *check, char role,
                                  const struct operand *operand)
{
    if (operand->space != SPACE_NUMBER)
        return "is not a number";
    if (role == 'j')
        return operand->offset < check->function->count ? NULL : "jumps out of the function";
    if (role == 'f')
        return operand->offset < check->program->functions.count ? NULL : "names no function";
    return operand->offset != TRAP_NONE && operand->offset < TRAP_COUNT ? NULL : "names no trap";
}

static const char *operand_problem(const struct function_check *check, char role, enum scalar type,
                                   const struct operand *operand)
{
    const struct program *program = check->program;
    if (strchr("jft", role))
        return number_problem(check, role, operand);
    if (!scalar_suits(role, type, operand->scalar) || !size_suits(role, type, operand))
        return "has the wrong type or size";
    if (!space_suits(role, operand))
        return "is of a kind that cannot stand here";
    switch (operand->space) {
    case SPACE_CONSTANT:
        return verify_fits(operand->offset, operand->size, program->constants.count)
                   ? NULL
                   : "lies outside the constants";
    case SPACE_MEMORY:
        return verify_in_memory(program, operand->offset, operand->size) ? NULL
                                                                         : "lies outside memory";
    case SPACE_FRAME:
        return verify_fits(operand->offset, operand->size, program->frame.size)
                   ? NULL
                   : "lies outside the frame area";
    case SPACE_SELF:
        return verify_fits(operand->offset, operand->size, check->function->self_size)
                   ? NULL
                   : "lies outside the function's instance";
    default:
        return register_problem(check, role, operand);
    }
}

/* Checks the rules that relate one operand to another. Returns the problem, or NULL. */
static const char *relation_problem(const struct program *program,
                                    const struct instruction *instruction)
{
    const struct operand *operands = instruction->operands;
    if (instruction->opcode == OP_COPY && operands[0].size != operands[1].size)
        return "copies between blocks of different sizes";
    if (instruction->opcode == OP_INDEX && operands[1].size % operands[0].size != 0)
        return "indexes a block that is no whole number of elements";
    if (instruction->opcode == OP_INDEX) {
        const int64_t low = (int64_t)program_constant(program, operands[3]);
        if (low < INT32_MIN || low > INT32_MAX)
            return "has a lowest index that does not fit 32 bits";
    }
    if (opcode_is_call(instruction->opcode)) {
        const uint32_t given = instruction->opcode == OP_CALL_ON ? operands[1].size : 0;
        if (given < program->functions.items[operands[0].offset].self_size)
            return "passes too small an instance";
    }
    return NULL;
}

static bool verify_instruction(const struct function_check *check,
                               const struct instruction *instruction, struct error *error)
{
    if (instruction->opcode >= OP_COUNT)
        return error_set(error, "V9003", "opcode %u does not exist", instruction->opcode);
    const struct opcode_info *info = opcode_info(instruction->opcode);
    if (instruction->type >= SCALAR_COUNT || !(info->types & 1U << instruction->type))
        return error_set(error, "V9003", "%s cannot have type %u", info->name, instruction->type);
    const size_t count = strlen(info->roles);
    for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++) {
        const struct operand *operand = &instruction->operands[i];
        const char *problem = operand->space == SPACE_NONE ? NULL : "is one too many";
        if (i < count)
            problem = operand_problem(check, info->roles[i], instruction->type, operand);
        if (problem)
            return error_set(error, "V9003", "operand %zu of %s %s", i + 1, info->name, problem);
    }
    const char *problem = relation_problem(check->program, instruction);
    return !problem || error_set(error, "V9003", "%s %s", info->name, problem);
}

static void find_jumps(struct function_check *check, const struct instruction *code)
{
    const uint32_t count = check->function->count;
    for (uint32_t i = 0; i < count; i++)
        check->entered_from[i] = PROGRAM_NONE;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t target = code[i].operands[0].offset;
        const uint32_t from = target <= i ? 0 : i + 1;
        if (opcode_is_jump(code[i].opcode) && target < count && from < check->entered_from[target])
            check->entered_from[target] = from;
    }
}

/* Marks as dead the registers that a jump to `at` can bypass, which are those written after the
 * earliest such jump. */
static void forget_bypassed_registers(struct function_check *check, uint32_t at)
{
    while (check->live_count > 0) {
        struct register_state *newest = &check->registers[check->live[check->live_count - 1]];
        if (newest->written_at <= check->entered_from[at])
            return;
        newest->live = false;
        check->live_count--;
    }
}

static bool verify_body(struct function_check *check, struct error *error)
{
    const struct function *function = check->function;
    const struct instruction *code = &check->program->code.items[function->first];
    find_jumps(check, code);
    for (uint32_t at = 0; at < function->count; at++) {
        forget_bypassed_registers(check, at);
        if (!verify_instruction(check, &code[at], error))
            return error_locate(error, "function %s, instruction %" PRIu32, function->name, at);
        const struct operand *result = &code[at].operands[0];
        if (result->space == SPACE_REGISTER) {
            check->registers[result->reg] =
                (struct register_state){at + 1, result->size, result->scalar, true, true};
            check->live[check->live_count++] = result->reg;
        }
    }
    return code[function->count - 1].opcode == OP_RETURN ||
           error_set(error, "V9011", "function %s does not end with RETURN", function->name);
}

bool verify_function(const struct program *program, const struct function *function,
                     struct error *error)
{
    struct function_check check = {
        .program = program,
        .function = function,
        .entered_from = calloc(function->count, sizeof *check.entered_from),
        .registers = calloc(function->count, sizeof *check.registers),
        .live = calloc(function->count, sizeof *check.live),
    };
    const bool verified = check.entered_from && check.registers && check.live
                              ? verify_body(&check, error)
                              : error_out_of_memory(error);
    free(check.entered_from);
    free(check.registers);
    free(check.live);
    return verified;
}
