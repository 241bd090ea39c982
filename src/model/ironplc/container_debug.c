/* Reads the debug section of an IronPLC container. The section has a directory of tagged tables,
 * and each table starts with its number of entries. */
#include <stdlib.h>

#include "base/text.h"
#include "model/ironplc/container.h"

enum {
    TABLE_LINES = 1,
    TABLE_VARIABLES = 2,
    TABLE_FUNCTIONS = 3,
    TABLE_STRINGS = 4,
    TABLE_FILES = 6,
    TABLE_ENUMS = 9,
    FILE_HASH_BYTES = 32,
};

struct debug_reader {
    struct iplc_container *container;
    struct byte_reader in;
    bool out_of_memory;
};

/* Reads a text that is preceded by its length. The result is printable, and never NULL or empty. */
static const char *read_text(struct debug_reader *reader, size_t length_bytes)
{
    const size_t length = (size_t)bytes_read(&reader->in, length_bytes);
    const uint8_t *bytes = bytes_take(&reader->in, length);
    if (!bytes || length == 0)
        return "?";
    char *text = arena_copy_text(&reader->container->arena, (const char *)bytes, length);
    if (!text) {
        reader->out_of_memory = true;
        return "?";
    }
    text_make_printable(text, length);
    return text;
}

static int compare_lines(const void *left, const void *right)
{
    const struct iplc_line *a = left;
    const struct iplc_line *b = right;
    if (a->function != b->function)
        return a->function - b->function;
    return a->offset != b->offset ? a->offset - b->offset : a->position - b->position;
}

static bool read_lines(struct debug_reader *reader, uint16_t count)
{
    struct iplc_container *container = reader->container;
    if (!iplc_allocate(container, lines, count))
        return false;
    for (uint16_t i = 0; i < count; i++) {
        struct iplc_line *line = &container->lines.items[i];
        line->function = bytes_read_u16(&reader->in);
        line->offset = bytes_read_u16(&reader->in);
        line->file = bytes_read_u16(&reader->in);
        line->line = bytes_read_u16(&reader->in);
        line->column = bytes_read_u16(&reader->in);
        line->position = i;
    }
    qsort(container->lines.items, count, sizeof(struct iplc_line), compare_lines);
    return true;
}

static void read_variable(struct debug_reader *reader)
{
    struct iplc_variable ignored;
    const uint16_t index = bytes_read_u16(&reader->in);
    struct iplc_variable *variable = index < reader->container->variables.count
                                         ? &reader->container->variables.items[index]
                                         : &ignored;
    variable->function = bytes_read_u16(&reader->in);
    bytes_take(&reader->in, 1); /* VAR, VAR_INPUT and so on */
    variable->tag = bytes_read_u8(&reader->in);
    variable->name = read_text(reader, 1);
    variable->type_name = read_text(reader, 1);
}

static void read_function_name(struct debug_reader *reader)
{
    const uint16_t index = bytes_read_u16(&reader->in);
    const char *name = read_text(reader, 1);
    if (index < reader->container->functions.count)
        reader->container->functions.items[index].name = name;
}

static void read_string_layout(struct debug_reader *reader)
{
    const uint16_t index = bytes_read_u16(&reader->in);
    const uint32_t offset = bytes_read_u32(&reader->in);
    bytes_take(&reader->in, 2); /* the length, which the code declares too */
    if (index < reader->container->variables.count) {
        reader->container->variables.items[index].is_string = true;
        reader->container->variables.items[index].string_offset = offset;
    }
}

static bool read_each(struct debug_reader *reader, uint16_t count,
                      void (*read_entry)(struct debug_reader *))
{
    for (; count > 0 && !reader->in.overrun; count--)
        read_entry(reader);
    return true;
}

static bool read_files(struct debug_reader *reader, uint16_t count)
{
    if (!iplc_allocate(reader->container, files, count))
        return false;
    for (uint16_t i = 0; i < count; i++) {
        reader->container->files.items[i] = read_text(reader, 2);
        bytes_take(&reader->in, FILE_HASH_BYTES);
    }
    return true;
}

static int compare_enums(const void *a, const void *b)
{
    return strcmp(((const struct iplc_enum *)a)->name, ((const struct iplc_enum *)b)->name);
}

const struct iplc_enum *iplc_find_enum(const struct iplc_container *container, const char *name)
{
    if (container->enums.count == 0)
        return NULL;
    return bsearch(&(struct iplc_enum){.name = name}, container->enums.items,
                   container->enums.count, sizeof(struct iplc_enum), compare_enums);
}

static bool read_enums(struct debug_reader *reader, uint16_t count)
{
    struct iplc_container *container = reader->container;
    if (!iplc_allocate(container, enums, count))
        return false;
    for (uint16_t i = 0; i < count; i++) {
        struct iplc_enum *type = &container->enums.items[i];
        type->name = read_text(reader, 1);
        type->count = bytes_read_u16(&reader->in);
        type->values = arena_allocate(&container->arena, type->count, sizeof(const char *));
        if (!type->values)
            return false;
        for (uint16_t value = 0; value < type->count; value++)
            type->values[value] = read_text(reader, 1);
    }
    qsort(container->enums.items, count, sizeof(struct iplc_enum), compare_enums);
    return true;
}

/* Reads one table, or skips it if its tag is unknown. Returns false when memory has run out. */
static bool read_table(struct debug_reader *reader, uint16_t tag)
{
    switch (tag) {
    case TABLE_LINES:
        return read_lines(reader, bytes_read_u16(&reader->in));
    case TABLE_VARIABLES:
        return read_each(reader, bytes_read_u16(&reader->in), read_variable);
    case TABLE_FUNCTIONS:
        return read_each(reader, bytes_read_u16(&reader->in), read_function_name);
    case TABLE_STRINGS:
        return read_each(reader, bytes_read_u16(&reader->in), read_string_layout);
    case TABLE_FILES:
        return read_files(reader, bytes_read_u16(&reader->in));
    case TABLE_ENUMS:
        return read_enums(reader, bytes_read_u16(&reader->in));
    default:
        return true;
    }
}

bool iplc_read_debug(struct iplc_container *container, struct byte_reader *reader,
                     struct error *error)
{
    const size_t table_count = bytes_read_u16(reader);
    struct byte_reader directory = *reader;
    bytes_take(reader, table_count * 8);
    for (size_t i = 0; i < table_count && !reader->overrun; i++) {
        const uint16_t tag = bytes_read_u16(&directory);
        bytes_take(&directory, 2);
        const uint32_t size = bytes_read_u32(&directory);
        if (!bytes_take(reader, size))
            break;
        struct debug_reader table = {
            container, {reader->bytes, reader->at - size, reader->at, false}, false};
        if (!read_table(&table, tag) || table.out_of_memory)
            return error_out_of_memory(error);
        if (table.in.overrun)
            *reader = table.in;
    }
    return true;
}
