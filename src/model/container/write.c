/* Writes a program as a container, section by section. */
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "model/container/checksum.h"
#include "model/container/container.h"
#include "model/container/format.h"

/* The output so far. After a failure, further writes do nothing. */
struct writer {
    VECTOR(uint8_t) bytes;
    bool too_large;
    bool failed;
};

static void put_bytes(struct writer *writer, const void *bytes, size_t size)
{
    writer->too_large |= size > PROGRAM_MAX_FILE_BYTES - writer->bytes.count;
    writer->failed = writer->failed || writer->too_large || !vector_reserve(&writer->bytes, size);
    if (writer->failed || size == 0)
        return;
    memcpy(writer->bytes.items + writer->bytes.count, bytes, size);
    writer->bytes.count += (uint32_t)size;
}

static void put_fixed(struct writer *writer, size_t size, uint64_t value)
{
    uint8_t bytes[sizeof value];
    bytes_store(bytes, size, value);
    put_bytes(writer, bytes, size);
}

static void put_number(struct writer *writer, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        put_fixed(writer, 1, value | 0x80);
    put_fixed(writer, 1, value);
}

static void patch_length(struct writer *writer, size_t at, size_t length)
{
    if (!writer->failed)
        bytes_store(writer->bytes.items + at, FORMAT_LENGTH_BYTES, length);
}

static void put_text(struct writer *writer, const uint8_t *pointer)
{
    const char *text = NULL;
    memcpy(&text, pointer, sizeof text);
    put_number(writer, strlen(text));
    put_bytes(writer, text, strlen(text));
}

/* Returns the number that is stored for a field. `previous` is the record before this one, or
 * NULL. */
static uint64_t encode(const struct format_field *field, const uint8_t *record,
                       const uint8_t *previous)
{
    const uint64_t value = bytes_load(record + field->offset, field->size);
    switch (field->kind) {
    case FIELD_SIGNED:
        return value << 1 ^ (0 - (value >> 63));
    case FIELD_INDEX:
        return (uint32_t)(value + 1);
    case FIELD_RISING:
        return value - (previous ? bytes_load(previous + field->offset, field->size) : 0);
    default:
        return value;
    }
}

static void put_record(struct writer *writer, const struct section *section, const uint8_t *record,
                       const uint8_t *previous)
{
    for (size_t i = 0; i < section->field_count; i++) {
        const struct format_field *field = &section->fields[i];
        if (field->kind == FIELD_TEXT)
            put_text(writer, record + field->offset);
        else
            put_number(writer, encode(field, record, previous));
    }
}

static void put_list(struct writer *writer, const struct section *section, struct format_list list)
{
    put_number(writer, list.count);
    for (size_t i = 0; i < list.count; i++) {
        const uint8_t *record = list.items + i * section->item_size;
        put_record(writer, section, record, i > 0 ? record - section->item_size : NULL);
    }
}

static void put_operand(struct writer *writer, char role, const struct operand *operand)
{
    if (format_role_is_number(role)) {
        put_number(writer, operand->offset);
        return;
    }
    put_fixed(writer, 1, (uint64_t)operand->space << FORMAT_SCALAR_BITS | operand->scalar);
    if (operand_uses_register(operand))
        put_number(writer, operand->reg);
    if (operand->space != SPACE_REGISTER)
        put_number(writer, operand->offset);
    if (operand->scalar == SCALAR_NONE)
        put_number(writer, operand->size);
}

static void put_code(struct writer *writer, const struct program *program)
{
    put_number(writer, program->code.count);
    for (uint32_t i = 0; i < program->code.count; i++) {
        const struct instruction *instruction = &program->code.items[i];
        const char *roles = opcode_info(instruction->opcode)->roles;
        put_number(writer, instruction->opcode);
        put_number(writer, instruction->type);
        for (size_t at = 0; roles[at]; at++)
            put_operand(writer, roles[at], &instruction->operands[at]);
    }
}

static void put_section(struct writer *writer, const struct section *section,
                        const struct program *program)
{
    if (section->is_optional && format_get_list(program, section).count == 0)
        return;
    put_bytes(writer, section->tag, FORMAT_TAG_BYTES);
    put_fixed(writer, 1, section->is_advisory ? 0 : FORMAT_REQUIRED);
    put_fixed(writer, FORMAT_LENGTH_BYTES, 0);
    const size_t start = writer->bytes.count;
    switch (section->kind) {
    case SECTION_RECORD:
        put_record(writer, section, (const uint8_t *)program, NULL);
        break;
    case SECTION_LIST:
        put_list(writer, section, format_get_list(program, section));
        break;
    case SECTION_BYTES:
        put_bytes(writer, program->constants.items, program->constants.count);
        break;
    case SECTION_CODE:
        put_code(writer, program);
        break;
    }
    patch_length(writer, start - FORMAT_LENGTH_BYTES, writer->bytes.count - start);
}

bool container_write(const struct program *program, uint8_t **bytes, size_t *size,
                     struct error *error)
{
    struct writer writer = {0};
    put_bytes(&writer, FORMAT_MAGIC, FORMAT_MAGIC_BYTES);
    put_fixed(&writer, sizeof(uint16_t), CONTAINER_MAJOR);
    put_fixed(&writer, sizeof(uint16_t), CONTAINER_MINOR);
    put_fixed(&writer, FORMAT_LENGTH_BYTES, 0);
    for (size_t i = 0; i < FORMAT_SECTION_COUNT; i++)
        put_section(&writer, &format_sections[i], program);
    patch_length(&writer, FORMAT_SIZE_AT, (size_t)writer.bytes.count + FORMAT_CHECKSUM_BYTES);
    put_fixed(&writer, FORMAT_CHECKSUM_BYTES,
              checksum_crc32c(writer.bytes.items, writer.bytes.count));
    if (writer.failed) {
        free(writer.bytes.items);
        return writer.too_large
                   ? error_set(error, NULL, "the container would exceed the limit of %d MiB",
                               PROGRAM_MAX_FILE_BYTES >> 20)
                   : error_out_of_memory(error);
    }
    *bytes = writer.bytes.items;
    *size = writer.bytes.count;
    return true;
}
