#include "model/program/builder.h"

#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"

static bool require(struct builder *builder, bool condition, const char *failure)
{
    if (!condition && !builder->failure)
        builder->failure = failure;
    return !builder->failure;
}

bool builder_allocated(struct builder *builder, bool allocated)
{
    builder->lacks_memory |= !allocated && !builder->failure;
    require(builder, allocated, error_no_memory.message);
    return allocated;
}

bool builder_finish(struct builder *builder, struct error *error)
{
    free(builder->labels.items);
    number_map_free(&builder->integers);
    if (builder->lacks_memory)
        return error_out_of_memory(error);
    return !builder->failure || error_set(error, NULL, "%s", builder->failure);
}

void builder_begin_function(struct builder *builder, const char *name, uint32_t self_size)
{
    builder_allocated(builder, name != NULL);
    builder->function = (struct function){
        .name = name, .first = builder->program->code.count, .self_size = self_size};
    builder->labels.count = 0;
}

uint32_t builder_end_function(struct builder *builder)
{
    struct program *program = builder->program;
    builder_append(builder, &(struct instruction){.opcode = OP_RETURN});
    if (builder->failure)
        return 0;
    for (uint32_t i = builder->function.first; i < program->code.count; i++) {
        struct instruction *instruction = &program->code.items[i];
        if (opcode_is_jump(instruction->opcode))
            instruction->operands[0].offset =
                builder->labels.items[instruction->operands[0].offset];
    }
    builder_allocated(builder, vector_push(&program->functions, builder->function));
    return program->functions.count - 1;
}

void builder_line(struct builder *builder, uint32_t file, uint32_t line, uint32_t column)
{
    struct program *program = builder->program;
    const struct source_line entry = {program->code.count, file, line, column};
    if (program->lines.count > 0 &&
        program->lines.items[program->lines.count - 1].instruction == entry.instruction)
        program->lines.count--;
    builder_allocated(builder, vector_push(&program->lines, entry));
}

struct operand builder_label(struct builder *builder)
{
    builder_allocated(builder, vector_push(&builder->labels, PROGRAM_NONE));
    return operand_number(builder->labels.count - 1);
}

void builder_place(struct builder *builder, struct operand label)
{
    if (!builder->failure)
        builder->labels.items[label.offset] = builder->function.count;
}

struct operand builder_reference(struct builder *builder, uint32_t size)
{
    return (struct operand){
        .space = SPACE_REGISTER, .reg = builder->function.register_count++, .size = size};
}

struct operand builder_register(struct builder *builder, enum scalar scalar)
{
    struct operand result = builder_reference(builder, scalar_size(scalar));
    result.scalar = (uint8_t)scalar;
    return result;
}

struct operand builder_frame(struct builder *builder, uint32_t size)
{
    const uint32_t offset = builder->frame_size;
    if (require(builder, (uint64_t)offset + size <= PROGRAM_MAX_MEMORY,
                "the program needs more than the limit of 256 MiB of memory"))
        builder->frame_size += (size + 7) / 8 * 8;
    return operand_block(SPACE_FRAME, offset, size);
}

struct operand builder_bytes(struct builder *builder, const void *bytes, uint32_t size)
{
    struct program *program = builder->program;
    const uint32_t offset = program->constants.count;
    if (size > 0 &&
        require(builder, (uint64_t)offset + size <= PROGRAM_MAX_CONSTANTS,
                "the program's constants exceed the limit of 64 MiB") &&
        builder_allocated(builder, vector_reserve(&program->constants, size))) {
        memcpy(program->constants.items + offset, bytes, size);
        program->constants.count += size;
    }
    return operand_block(SPACE_CONSTANT, offset, size);
}

struct operand builder_constant(struct builder *builder, enum scalar scalar, uint64_t bits)
{
    uint32_t offset = 0;
    if (!number_map_get(&builder->integers, bits, &offset)) {
        offset = builder_bytes(builder, &bits, sizeof bits).offset;
        builder_allocated(builder, number_map_put(&builder->integers, bits, offset));
    }
    return operand_field(operand_block(SPACE_CONSTANT, offset, sizeof bits), 0, scalar);
}

struct operand builder_real(struct builder *builder, enum scalar scalar, double value)
{
    const float single = (float)value;
    uint64_t bits = 0;
    if (scalar == SCALAR_F32)
        memcpy(&bits, &single, sizeof single);
    else
        memcpy(&bits, &value, sizeof value);
    return builder_constant(builder, scalar, bits);
}

void builder_append(struct builder *builder, const struct instruction *instruction)
{
    struct program *program = builder->program;
    if (require(builder, program->code.count < PROGRAM_MAX_INSTRUCTIONS,
                "the program exceeds the limit of 4194304 instructions") &&
        builder_allocated(builder, vector_push(&program->code, *instruction)))
        builder->function.count++;
}

static bool known_integer(const struct builder *builder, struct operand operand, enum scalar type,
                          uint64_t *value)
{
    if (builder->failure || operand.space != SPACE_CONSTANT || !scalar_is_integer(operand.scalar) ||
        !scalar_is_integer(type))
        return false;
    *value = bytes_extend(program_constant(builder->program, operand), scalar_size(type),
                          scalar_is_signed(type));
    return true;
}

static bool fold(const struct builder *builder, const struct instruction *instruction,
                 uint64_t *result)
{
    uint64_t a = 0;
    uint64_t b = 0;
    if (!known_integer(builder, instruction->operands[1], instruction->type, &a))
        return false;
    if (instruction->opcode == OP_MOVE || instruction->opcode == OP_NEG) {
        *result = instruction->opcode == OP_NEG ? 0 - a : a;
        return true;
    }
    if (!known_integer(builder, instruction->operands[2], instruction->type, &b))
        return false;
    switch (instruction->opcode) {
    case OP_ADD:
        *result = a + b;
        return true;
    case OP_SUB:
        *result = a - b;
        return true;
    case OP_MUL:
        *result = a * b;
        return true;
    case OP_AND:
        *result = a & b;
        return true;
    case OP_OR:
        *result = a | b;
        return true;
    case OP_XOR:
        *result = a ^ b;
        return true;
    default:
        return false;
    }
}

struct operand builder_evaluate(struct builder *builder, struct instruction *instruction)
{
    uint64_t folded = 0;
    if (fold(builder, instruction, &folded))
        return builder_constant(builder, instruction->type, folded);
    enum scalar scalar = instruction->type;
    if (opcode_info(instruction->opcode)->roles[0] == 'I')
        scalar = opcode_is_comparison(instruction->opcode) ? SCALAR_U8 : SCALAR_I32;
    instruction->operands[0] = builder_register(builder, scalar);
    builder_append(builder, instruction);
    return instruction->operands[0];
}

void builder_move(struct builder *builder, struct operand target, struct operand source)
{
    builder_emit(builder, target.scalar == SCALAR_NONE ? OP_COPY : OP_MOVE, target.scalar, target,
                 source);
}

void builder_jump(struct builder *builder, struct operand label)
{
    builder_emit(builder, OP_JUMP, SCALAR_NONE, label);
}

void builder_jump_if(struct builder *builder, struct operand condition, bool wanted,
                     struct operand label)
{
    uint64_t value = 0;
    if (!known_integer(builder, condition, condition.scalar, &value))
        builder_emit(builder, wanted ? OP_JUMP_IF : OP_JUMP_UNLESS, SCALAR_NONE, label, condition);
    else if ((value != 0) == wanted)
        builder_jump(builder, label);
}

struct operand builder_index(struct builder *builder, struct operand array, struct operand index,
                             int64_t low, uint32_t size)
{
    uint64_t value = 0;
    if (known_integer(builder, index, SCALAR_I64, &value) &&
        value - (uint64_t)low < array.size / size)
        return operand_part(array, (uint32_t)(value - (uint64_t)low) * size, size);
    const struct operand element = builder_reference(builder, size);
    builder_emit(builder, OP_INDEX, SCALAR_I64, element, array, index,
                 builder_constant(builder, SCALAR_I64, (uint64_t)low));
    return operand_part(element, 0, size);
}

struct operand builder_deref(struct builder *builder, struct operand pointer, uint32_t size,
                             enum trap outside)
{
    const struct operand target = builder_reference(builder, size);
    builder_emit(builder, OP_DEREF, SCALAR_U32, target, pointer, operand_number(outside));
    return operand_part(target, 0, size);
}
