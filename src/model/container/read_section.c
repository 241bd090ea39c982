#include "model/container/read_section.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "model/program/trap.h"

enum {
    LEAST_INSTRUCTION_BYTES = 2
};

struct reader {
    struct program *program;
    const struct section *section;
    struct byte_reader input;
    size_t item_at;       /* where the value being read starts */
    uint64_t last_rising; /* the previous record's FIELD_RISING value */
    struct error *error;
};

#define refuse(reader, ...) error_set((reader)->error, CONTAINER_MALFORMED, __VA_ARGS__)

static size_t bytes_left(const struct reader *reader)
{
    return reader->input.end - reader->input.at;
}

/* Reads an unsigned LEB128 number of at most `most`. Only the shortest encoding is accepted, so
 * that each program has exactly one valid container. */
static bool read_number(struct reader *reader, const char *what, uint64_t most, uint64_t *number)
{
    reader->item_at = reader->input.at;
    uint64_t value = 0;
    uint8_t byte = 0x80;
    for (unsigned shift = 0; byte & 0x80; shift += 7) {
        byte = bytes_read_u8(&reader->input);
        if (reader->input.overrun)
            return refuse(reader, "the section ends where %s should be", what);
        if ((shift > 0 && byte == 0) || (shift == 63 && byte > 1))
            return refuse(reader, "%s is not a well-formed number", what);
        value |= (uint64_t)(byte & 0x7F) << shift;
    }
    if (value > most)
        return refuse(reader, "%s is %" PRIu64 ", and the highest known is %" PRIu64, what, value,
                      most);
    *number = value;
    return true;
}

static bool read_u32(struct reader *reader, const char *what, uint32_t most, uint32_t *number)
{
    uint64_t value = 0;
    if (!read_number(reader, what, most, &value))
        return false;
    *number = (uint32_t)value;
    return true;
}

static bool read_text(struct reader *reader, const char *what, uint64_t length, uint8_t *pointer)
{
    const uint8_t *bytes = bytes_take(&reader->input, (size_t)length);
    if (!bytes)
        return refuse(reader, "%s runs past the end of the section", what);
    if (memchr(bytes, 0, (size_t)length))
        return refuse(reader, "%s holds a zero byte", what);
    const char *text =
        arena_copy_text(&reader->program->names, (const char *)bytes, (size_t)length);
    memcpy(pointer, &text, sizeof text);
    return text || error_out_of_memory(reader->error);
}

static bool read_field(struct reader *reader, const struct format_field *field, uint8_t *record)
{
    const uint64_t base = field->kind == FIELD_RISING ? reader->last_rising : 0;
    uint64_t value = 0;
    if (!read_number(reader, field->name, field->most - base, &value))
        return false;
    if (field->kind == FIELD_TEXT)
        return read_text(reader, field->name, value, record + field->offset);
    if (field->kind == FIELD_SIGNED)
        value = value >> 1 ^ (0 - (value & 1));
    if (field->kind == FIELD_INDEX)
        value--;
    if (field->kind == FIELD_RISING)
        reader->last_rising += value;
    bytes_store(record + field->offset, field->size, base + value);
    return true;
}

static bool read_record(struct reader *reader, uint8_t *record)
{
    for (size_t i = 0; i < reader->section->field_count; i++)
        if (!read_field(reader, &reader->section->fields[i], record))
            return false;
    return true;
}

/* Gives the section's vector `count` items, all zero. */
static bool allocate_items(struct reader *reader, uint32_t count)
{
    uint8_t *items = calloc((size_t)count + 1, reader->section->item_size);
    if (!items)
        return error_out_of_memory(reader->error);
    format_set_list(reader->program, reader->section, (struct format_list){items, count, count});
    return true;
}

static bool read_count(struct reader *reader, uint32_t most, size_t least_item_bytes)
{
    uint32_t count = 0;
    if (!read_u32(reader, "the count", most, &count))
        return false;
    if (count > bytes_left(reader) / least_item_bytes)
        return refuse(reader, "%" PRIu32 " entries cannot fit the %zu bytes left", count,
                      bytes_left(reader));
    return allocate_items(reader, count);
}

static bool read_list(struct reader *reader)
{
    const struct section *section = reader->section;
    if (!read_count(reader, UINT32_MAX, section->field_count))
        return false;
    const struct format_list list = format_get_list(reader->program, section);
    for (size_t i = 0; i < list.count; i++)
        if (!read_record(reader, list.items + i * section->item_size))
            return false;
    return true;
}

static bool read_constants(struct reader *reader)
{
    const size_t size = bytes_left(reader);
    if (!allocate_items(reader, (uint32_t)size))
        return false;
    memcpy(reader->program->constants.items, reader->input.bytes + reader->input.at, size);
    reader->input.at += size;
    return true;
}

static bool read_operand(struct reader *reader, char role, struct operand *operand)
{
    if (format_role_is_number(role)) {
        operand->space = SPACE_NUMBER;
        return role == 't' ? read_u32(reader, "the trap", TRAP_COUNT - 1, &operand->offset)
                           : read_u32(reader, "the target", UINT32_MAX, &operand->offset);
    }
    reader->item_at = reader->input.at;
    const uint8_t kind = bytes_read_u8(&reader->input);
    if (reader->input.overrun)
        return refuse(reader, "the section ends where an operand should be");
    operand->space = kind >> FORMAT_SCALAR_BITS;
    operand->scalar = kind & ((1 << FORMAT_SCALAR_BITS) - 1);
    if (operand->space < SPACE_REGISTER || operand->space >= SPACE_COUNT ||
        operand->scalar >= SCALAR_COUNT)
        return refuse(reader, "an operand is of the unknown kind 0x%02X", kind);
    operand->size = scalar_size(operand->scalar);
    return (!operand_uses_register(operand) ||
            read_u32(reader, "a register", UINT32_MAX, &operand->reg)) &&
           (operand->space == SPACE_REGISTER ||
            read_u32(reader, "an offset", UINT32_MAX, &operand->offset)) &&
           (operand->scalar != SCALAR_NONE ||
            read_u32(reader, "a size", UINT32_MAX, &operand->size));
}

static bool read_instruction(struct reader *reader, struct instruction *instruction)
{
    uint32_t opcode = 0;
    uint32_t type = 0;
    if (!read_u32(reader, "the opcode", OP_COUNT - 1, &opcode) ||
        !read_u32(reader, "the instruction's type", SCALAR_COUNT - 1, &type))
        return false;
    instruction->opcode = (uint8_t)opcode;
    instruction->type = (uint8_t)type;
    const char *roles = opcode_info(instruction->opcode)->roles;
    for (size_t i = 0; roles[i]; i++)
        if (!read_operand(reader, roles[i], &instruction->operands[i]))
            return false;
    return true;
}

static bool read_code(struct reader *reader)
{
    if (!read_count(reader, PROGRAM_MAX_INSTRUCTIONS, LEAST_INSTRUCTION_BYTES))
        return false;
    for (uint32_t i = 0; i < reader->program->code.count; i++)
        if (!read_instruction(reader, &reader->program->code.items[i]))
            return false;
    return true;
}

static bool read_contents(struct reader *reader)
{
    switch (reader->section->kind) {
    case SECTION_RECORD:
        return read_record(reader, (uint8_t *)reader->program);
    case SECTION_LIST:
        return read_list(reader);
    case SECTION_BYTES:
        return read_constants(reader);
    default:
        return read_code(reader);
    }
}

static bool read_end(struct reader *reader)
{
    reader->item_at = reader->input.at;
    return bytes_left(reader) == 0 ||
           refuse(reader, "%zu bytes follow the last entry", bytes_left(reader));
}

bool container_read_section(struct program *program, const struct section *section,
                            struct byte_reader contents, struct error *error)
{
    struct reader reader = {program, section, contents, contents.at, 0, error};
    return (read_contents(&reader) && read_end(&reader)) ||
           error_locate(error, "section %s, byte %zu", section->tag, reader.item_at);
}
