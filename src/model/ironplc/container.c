#include "model/ironplc/container.h"

#include <inttypes.h>
#include <stdlib.h>

#include "model/ironplc/iplc.h"
#include "model/program/program.h"

enum {
    MAGIC = 0x49504C43,
    FORMAT_VERSION = 3,
    HEADER_SIZE = 256,
    FLAG_UPTIME = 0x01,
    FLAG_TYPE_SECTION = 0x04,
    TASK_ENABLED = 0x01,
};

/* The offsets of the header's fields. For a section, the header has an offset and then a size. */
enum {
    AT_VERSION = 4,
    AT_FLAGS = 7,
    AT_TYPE_SECTION = 152,
    AT_TASK_SECTION = 160,
    AT_CONSTANT_SECTION = 168,
    AT_CODE_SECTION = 176,
    AT_DEBUG_SECTION = 184,
    AT_CALL_DEPTH = 194,
    AT_VARIABLE_COUNT = 196,
    AT_DATA_SIZE = 198,
    AT_STRING_BUFFER_SIZE = 204,
    AT_FUNCTION_COUNT = 208,
};

/* Compares tasks or blocks. Both structures begin with a 16-bit id. */
static int compare_ids(const void *a, const void *b)
{
    return *(const uint16_t *)a - *(const uint16_t *)b;
}

const struct iplc_task *iplc_find_task(const struct iplc_container *container, uint16_t id)
{
    return bsearch(&id, container->tasks.items, container->tasks.count, sizeof(struct iplc_task),
                   compare_ids);
}

const struct iplc_block *iplc_find_block(const struct iplc_container *container, uint16_t type_id)
{
    if (container->blocks.count == 0)
        return NULL;
    return bsearch(&type_id, container->blocks.items, container->blocks.count,
                   sizeof(struct iplc_block), compare_ids);
}

static void read_task(struct byte_reader *reader, struct iplc_task *task)
{
    task->id = bytes_read_u16(reader);
    task->priority = bytes_read_u16(reader);
    task->type = bytes_read_u8(reader);
    task->enabled = bytes_read_u8(reader) & TASK_ENABLED;
    task->interval_us = bytes_read(reader, 8);
    task->single = bytes_read_u16(reader);
    task->watchdog_us = bytes_read(reader, 8);
    bytes_take(reader, 8);
}

static void read_instance(struct byte_reader *reader, struct iplc_instance *instance)
{
    instance->id = bytes_read_u16(reader);
    instance->task_id = bytes_read_u16(reader);
    instance->body = bytes_read_u16(reader);
    instance->scope.first = bytes_read_u16(reader);
    instance->scope.end = instance->scope.first + bytes_read_u16(reader);
    bytes_take(reader, 4);
    instance->init = bytes_read_u16(reader);
}

static bool check_task_table(const struct iplc_container *container, struct error *error)
{
    if (container->shared_count > container->variables.count)
        return error_set(error, "V9005", "it shares %" PRIu32 " of %" PRIu32 " variables",
                         container->shared_count, container->variables.count);
    for (uint32_t i = 0; i < container->tasks.count; i++) {
        const struct iplc_task *task = &container->tasks.items[i];
        if (i > 0 && task->id == task[-1].id)
            return error_set(error, IPLC_MALFORMED, "two tasks have the id %u", task->id);
        if (task->type > IPLC_FREEWHEELING)
            return error_set(error, IPLC_MALFORMED, "task %u has the unknown type %u", task->id,
                             task->type);
        if (task->single != IPLC_NO_VARIABLE && task->single >= container->variables.count)
            return error_set(error, "V9005", "task %u: its SINGLE variable %u does not exist",
                             task->id, task->single);
    }
    for (uint32_t i = 0; i < container->instances.count; i++) {
        const struct iplc_instance *instance = &container->instances.items[i];
        if (!iplc_find_task(container, instance->task_id))
            return error_set(error, IPLC_MALFORMED, "instance %u: its task %u does not exist",
                             instance->id, instance->task_id);
        if (instance->body >= container->functions.count ||
            instance->init >= container->functions.count)
            return error_set(error, "V9006", "instance %u names a function that does not exist",
                             instance->id);
        if (instance->scope.end > container->variables.count)
            return error_set(error, "V9005", "instance %u claims variables that do not exist",
                             instance->id);
    }
    return true;
}

static bool read_tasks(struct iplc_container *container, struct byte_reader *reader,
                       struct error *error)
{
    if (!iplc_allocate(container, tasks, bytes_read_u16(reader)) ||
        !iplc_allocate(container, instances, bytes_read_u16(reader)))
        return error_out_of_memory(error);
    container->shared_count = bytes_read_u16(reader);
    for (uint32_t i = 0; i < container->tasks.count; i++)
        read_task(reader, &container->tasks.items[i]);
    for (uint32_t i = 0; i < container->instances.count; i++)
        read_instance(reader, &container->instances.items[i]);
    qsort(container->tasks.items, container->tasks.count, sizeof(struct iplc_task), compare_ids);
    return reader->overrun || check_task_table(container, error);
}

static bool read_blocks(struct iplc_container *container, struct byte_reader *reader,
                        struct error *error)
{
    uint32_t total_fields = 0;
    if (!iplc_allocate(container, blocks, reader->at < reader->end ? bytes_read_u16(reader) : 0))
        return error_out_of_memory(error);
    for (uint32_t i = 0; i < container->blocks.count && !reader->overrun; i++) {
        struct iplc_block *block = &container->blocks.items[i];
        block->type_id = bytes_read_u16(reader);
        block->function = bytes_read_u16(reader);
        block->first_variable = bytes_read_u16(reader);
        block->field_count = bytes_read_u8(reader);
        bytes_take(reader, 1);
        if (block->function >= container->functions.count ||
            (uint32_t)block->first_variable + block->field_count > container->variables.count)
            return error_set(error, "V9010",
                             "block type %u names a function or variables that do not exist",
                             block->type_id);
        total_fields += block->field_count;
        if (total_fields > container->variables.count)
            return error_set(error, "V9010", "block type %u shares its variables with another",
                             block->type_id);
    }
    qsort(container->blocks.items, container->blocks.count, sizeof(struct iplc_block), compare_ids);
    return true;
}

static bool read_types(struct iplc_container *container, struct byte_reader *reader,
                       struct error *error)
{
    /* The section starts with lists of fields, which are skipped because running does not need
     * them. */
    for (uint32_t left = bytes_read_u16(reader); left > 0; left--) {
        bytes_take(reader, 2);
        const size_t field_count = bytes_read_u8(reader);
        bytes_take(reader, 1 + 4 * field_count);
    }
    if (!iplc_allocate(container, arrays, bytes_read_u16(reader)))
        return error_out_of_memory(error);
    for (uint32_t i = 0; i < container->arrays.count; i++) {
        struct iplc_array *array = &container->arrays.items[i];
        array->element_type = bytes_read_u8(reader);
        bytes_take(reader, 1);
        array->count = bytes_read_u32(reader);
        array->string_length = bytes_read_u16(reader);
    }
    return read_blocks(container, reader, error);
}

static bool read_constants(struct iplc_container *container, struct byte_reader *reader,
                           struct error *error)
{
    if (!iplc_allocate(container, constants, bytes_read_u16(reader)))
        return error_out_of_memory(error);
    for (uint32_t i = 0; i < container->constants.count; i++) {
        struct iplc_constant *constant = &container->constants.items[i];
        constant->type = bytes_read_u8(reader);
        bytes_take(reader, 1);
        constant->value.size = bytes_read_u16(reader);
        constant->value.bytes = bytes_take(reader, constant->value.size);
        if (constant->type > IPLC_WSTRING ||
            (constant->type < IPLC_STRING && constant->value.size > 8))
            return error_set(error, IPLC_MALFORMED,
                             "constant %" PRIu32 " has type %u and %" PRIu32 " bytes", i,
                             constant->type, constant->value.size);
    }
    return true;
}

static bool read_code(struct iplc_container *container, struct byte_reader *reader,
                      struct error *error)
{
    const size_t code_start = reader->at + (size_t)container->functions.count * 16;
    uint64_t total_size = 0;
    reader->overrun = code_start > reader->end;
    for (uint32_t i = 0; i < container->functions.count && !reader->overrun; i++) {
        struct iplc_function *function = &container->functions.items[i];
        bytes_take(reader, 2); /* its id, unused since calls name a function by position */
        const uint64_t start = (uint64_t)code_start + bytes_read_u32(reader);
        function->code.size = bytes_read_u32(reader);
        bytes_take(reader, 2);
        function->local_count = bytes_read_u16(reader);
        function->parameter_count = bytes_read_u16(reader);
        if (start + function->code.size > reader->end)
            return error_set(error, IPLC_MALFORMED, "function %" PRIu32 " lies outside it", i);
        /* If functions could overlap, a small file could cause any amount of decoding work. */
        total_size += function->code.size;
        if (code_start + total_size > reader->end)
            return error_set(error, IPLC_MALFORMED, "function %" PRIu32 " overlaps another", i);
        function->code.bytes = reader->bytes + start;
        function->file_offset = (uint32_t)start;
    }
    return true;
}

bool iplc_recognise(const uint8_t *bytes, size_t size)
{
    return size >= 4 && bytes_load(bytes, 4) == MAGIC;
}

static bool read_header(struct iplc_container *container, const uint8_t *bytes, size_t size,
                        struct error *error)
{
    if (size == 0)
        return error_set(error, IPLC_MALFORMED, "the file is empty");
    if (size >= 4 && !iplc_recognise(bytes, size))
        return error_set(error, IPLC_MALFORMED,
                         "not a container: the magic number at byte 0 is wrong");
    if (size < HEADER_SIZE)
        return error_set(error, IPLC_MALFORMED,
                         "truncated: the header needs %d bytes, but the file has %zu", HEADER_SIZE,
                         size);
    if (bytes_load(bytes + AT_VERSION, 2) != FORMAT_VERSION)
        return error_set(error, IPLC_MALFORMED,
                         "unsupported IronPLC format version %" PRIu64
                         " at byte %d; only version %d (IronPLC 0.239) is supported",
                         bytes_load(bytes + AT_VERSION, 2), AT_VERSION, FORMAT_VERSION);
    if (bytes_load(bytes + AT_CALL_DEPTH, 2) == 0)
        return error_set(error, "V9017", "the header declares a call depth of zero at byte %d",
                         AT_CALL_DEPTH);

    container->has_uptime = bytes[AT_FLAGS] & FLAG_UPTIME;
    container->data_size = (uint32_t)bytes_load(bytes + AT_DATA_SIZE, 4);
    container->string_buffer_size = (uint32_t)bytes_load(bytes + AT_STRING_BUFFER_SIZE, 4);
    if (container->data_size > PROGRAM_MAX_MEMORY)
        return error_set(error, IPLC_MALFORMED,
                         "the header asks for %" PRIu32
                         " bytes of data at byte %d; the limit is 256 MiB",
                         container->data_size, AT_DATA_SIZE);
    if (!iplc_allocate(container, variables, (uint32_t)bytes_load(bytes + AT_VARIABLE_COUNT, 2)) ||
        !iplc_allocate(container, functions, (uint32_t)bytes_load(bytes + AT_FUNCTION_COUNT, 2)))
        return error_out_of_memory(error);
    if (container->has_uptime && container->variables.count < 2)
        return error_set(error, "V9005", "the header announces uptime variables that do not exist");
    return true;
}

bool iplc_read(struct iplc_container *container, const uint8_t *bytes, size_t size,
               struct error *error)
{
    static const struct {
        const char *name;
        size_t header_field;
        bool optional;
        bool (*read)(struct iplc_container *, struct byte_reader *, struct error *);
    } sections[] = {
        {"task", AT_TASK_SECTION, false, read_tasks},
        {"type", AT_TYPE_SECTION, true, read_types},
        {"constant", AT_CONSTANT_SECTION, false, read_constants},
        {"code", AT_CODE_SECTION, false, read_code},
        {"debug", AT_DEBUG_SECTION, true, iplc_read_debug},
    };
    if (!read_header(container, bytes, size, error))
        return false;
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        const uint64_t start = bytes_load(bytes + sections[i].header_field, 4);
        const uint64_t end = start + bytes_load(bytes + sections[i].header_field + 4, 4);
        if ((sections[i].optional && start == end) ||
            (sections[i].header_field == AT_TYPE_SECTION && !(bytes[AT_FLAGS] & FLAG_TYPE_SECTION)))
            continue;
        if (start < HEADER_SIZE || end > size)
            return error_set(error, IPLC_MALFORMED,
                             "truncated or corrupt: the %s section should span bytes %" PRIu64
                             " to %" PRIu64 ", but the file has %zu",
                             sections[i].name, start, end, size);
        struct byte_reader reader = {bytes, (size_t)start, (size_t)end, false};
        bool intact = sections[i].read(container, &reader, error);
        if (reader.overrun)
            intact = error_set(error, IPLC_MALFORMED,
                               "it ends in the middle of an entry, at byte %zu", reader.at);
        if (!intact)
            return error_locate(error, "%s section at byte %" PRIu64, sections[i].name, start);
    }
    return true;
}
