/* The reference evaluator's operands, control flow and references. */
#include "reference.h"

#include <stdlib.h>

#include "base/bytes.h"
#include "suite.h"

struct activation {
    struct reference_run *run;
    uint32_t self;
    uint64_t *registers; /* a reference holds an address */
};

static uint8_t *locate(const struct activation *activation, const struct operand *operand)
{
    const struct program *program = activation->run->program;
    uint8_t *memory = activation->run->memory;
    switch (operand->space) {
    case SPACE_REGISTER:
        return (uint8_t *)&activation->registers[operand->reg];
    case SPACE_CONSTANT:
        return program->constants.items + operand->offset;
    case SPACE_MEMORY:
        return memory + operand->offset;
    case SPACE_FRAME:
        return memory + program->frame.offset + operand->offset;
    case SPACE_SELF:
        return memory + activation->self + operand->offset;
    case SPACE_REFERENCE:
        return memory + activation->registers[operand->reg] + operand->offset;
    default:
        return memory;
    }
}

static uint64_t convert(uint64_t bits, enum scalar scalar)
{
    return bytes_extend(bits, scalar_size(scalar), scalar_is_signed(scalar));
}

static struct datum fetch(const struct activation *activation, const struct operand *operand,
                          char role, enum scalar type)
{
    struct datum datum = {operand->scalar, operand->offset, locate(activation, operand),
                          operand->size};
    if (datum.scalar != SCALAR_NONE)
        datum.bits = convert(bytes_load(datum.bytes, datum.size), datum.scalar);
    if (role == 'v') {
        datum.scalar = type;
        datum.bits = convert(datum.bits, type);
    }
    return datum;
}

static uint32_t address_of(const struct reference_run *run, struct datum block)
{
    return (uint32_t)(block.bytes - run->memory);
}

static void trap(struct reference_run *run, uint64_t which, uint64_t value)
{
    run->fault.trap = (enum trap)which;
    run->fault.value = value;
}

static uint64_t find_element(struct reference_run *run, const struct datum *operands)
{
    const int64_t index = (int64_t)operands[2].bits;
    const int64_t low = (int64_t)operands[3].bits;
    if (index >= low && index < low + operands[1].size / operands[0].size)
        return address_of(run, operands[1]) + (uint64_t)(index - low) * operands[0].size;
    trap(run, TRAP_INDEX, operands[2].bits);
    run->fault.address = address_of(run, operands[1]);
    return 0;
}

static uint64_t follow_pointer(struct reference_run *run, const struct datum *operands)
{
    const struct memory_range own = run->instance->own;
    const uint64_t begin = operands[1].bits;
    const uint64_t end = begin + operands[0].size;
    const bool is_shared = begin >= PROGRAM_NULL_BYTES && end <= run->program->shared_end;
    if (begin == 0)
        trap(run, TRAP_NULL_REFERENCE, 0);
    else if (!is_shared && !(begin >= own.offset && end <= own.offset + own.size))
        trap(run, operands[2].bits, begin);
    return begin;
}

static void check(struct reference_run *run, enum scalar type, const struct datum *operands)
{
    const uint64_t bias = scalar_is_signed(type) ? UINT64_C(1) << 63 : 0;
    const uint64_t value = operands[1].bits + bias;
    if (value < operands[2].bits + bias || value > operands[3].bits + bias)
        trap(run, operands[0].bits, operands[1].bits);
}

static void call(struct reference_run *run, uint64_t index, uint32_t self);

/* Returns the result's bits, if there is one. */
static uint64_t execute(struct reference_run *run, const struct instruction *instruction,
                        const struct datum *operands)
{
    switch (instruction->opcode) {
    case OP_MOVE:
        return operands[1].bits;
    case OP_SELECT:
        return operands[operands[1].bits == 0 ? 2 : 3].bits;
    case OP_NOW:
        return (uint64_t)run->now_ns;
    case OP_ADDRESS:
        return address_of(run, operands[1]);
    case OP_INDEX:
        return find_element(run, operands);
    case OP_DEREF:
        return follow_pointer(run, operands);
    case OP_COPY:
        memmove(operands[0].bytes, operands[1].bytes, operands[0].size);
        return 0;
    case OP_ZERO:
        memset(operands[0].bytes, 0, operands[0].size);
        return 0;
    case OP_CALL:
    case OP_CALL_ON:
        call(run, operands[0].bits, address_of(run, operands[1]));
        return 0;
    case OP_TRAP:
        trap(run, operands[0].bits, 0);
        return 0;
    case OP_CHECK:
        check(run, instruction->type, operands);
        return 0;
    default:
        return strpbrk(opcode_info(instruction->opcode)->roles, "sS")
                   ? reference_string(instruction, operands)
                   : reference_compute(run, instruction, operands);
    }
}

/* Executes one instruction. Returns the next one, counted from the function's start, or
 * PROGRAM_NONE. */
static uint32_t step(const struct activation *activation, const struct function *function,
                     uint32_t at)
{
    struct reference_run *run = activation->run;
    const struct instruction *instruction = &run->program->code.items[function->first + at];
    const enum opcode opcode = instruction->opcode;
    const char *roles = opcode_info(opcode)->roles;
    struct datum operands[INSTRUCTION_OPERANDS];
    for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++)
        operands[i] = fetch(activation, &instruction->operands[i],
                            i < strlen(roles) ? roles[i] : '\0', instruction->type);
    run->executed[opcode]++;
    if (opcode == OP_RETURN)
        return PROGRAM_NONE;
    if (opcode_is_jump(opcode)) {
        const bool taken = opcode == OP_JUMP || (operands[1].bits != 0) == (opcode == OP_JUMP_IF);
        return taken ? (uint32_t)operands[0].bits : at + 1;
    }
    const uint64_t result = execute(run, instruction, operands);
    if (run->fault.trap != TRAP_NONE) {
        run->fault.chain[run->fault.depth++] = function->first + at;
        return PROGRAM_NONE;
    }
    if (roles[0] == 'R')
        bytes_store(operands[0].bytes, sizeof result, result);
    else if (operands[0].scalar != SCALAR_NONE)
        bytes_store(operands[0].bytes, operands[0].size,
                    roles[0] == 'V' ? convert(result, instruction->type) : result);
    return at + 1;
}

static void call(struct reference_run *run, uint64_t index, uint32_t self)
{
    const struct function *function = &run->program->functions.items[index];
    const struct activation activation = {run, self, calloc(function->count, sizeof(uint64_t))};
    if (!activation.registers)
        abort();
    for (uint32_t at = 0; at != PROGRAM_NONE;)
        at = step(&activation, function, at);
    free(activation.registers);
}

void reference_call(struct reference_run *run)
{
    call(run, run->instance->body, run->instance->self);
}
