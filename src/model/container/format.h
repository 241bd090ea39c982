/* What the reader and the writer agree on: the frame of the file, and each section's fields. */
#ifndef PLCVM_CONTAINER_FORMAT_H
#define PLCVM_CONTAINER_FORMAT_H

#include <stddef.h>

#include "model/program/program.h"

/* The high bit, the line end and the Ctrl+Z show up a transfer in text mode. */
#define FORMAT_MAGIC "\x89PLCB\r\n\x1A"

enum {
    FORMAT_MAGIC_BYTES = 8,
    FORMAT_MAJOR_AT = 8,
    FORMAT_MINOR_AT = 10,
    FORMAT_SIZE_AT = 12,
    FORMAT_HEADER_BYTES = 16,
    FORMAT_CHECKSUM_BYTES = 4,

    FORMAT_TAG_BYTES = 4,
    FORMAT_LENGTH_BYTES = 4,
    FORMAT_REQUIRED = 1 << 0, /* in a section's flags */

    FORMAT_SCALAR_BITS = 4, /* of an operand's first byte, below its space */
    FORMAT_SECTION_COUNT = 21,
};

enum field_kind {
    FIELD_UNSIGNED,
    FIELD_SIGNED, /* 64 bits, zigzag */
    FIELD_INDEX,  /* one more than the index, so that PROGRAM_NONE is 0 */
    FIELD_RISING, /* the difference from the record before; one to a section at most */
    FIELD_TEXT,
};

/* A member of a struct in the program model. */
struct field {
    const char *name;
    size_t offset;
    size_t size;
    enum field_kind kind;
    uint64_t most; /* as encoded */
};

enum section_kind {
    SECTION_RECORD, /* fields of the program itself */
    SECTION_LIST,   /* a count, then the fields of each item of a vector */
    SECTION_BYTES,  /* the constants */
    SECTION_CODE,   /* a count, then the instructions */
};

struct section {
    const char *tag;
    enum section_kind kind;
    const struct field *fields;
    size_t field_count;
    size_t vector; /* its offset in the program */
    size_t item_size;
    bool is_optional; /* a list that is left out when empty */
    bool is_advisory; /* a reader that does not know it may pass over it */
};

/* In the order written. */
extern const struct section format_sections[FORMAT_SECTION_COUNT];

/* Any VECTOR, as it lies in memory. */
struct format_list {
    uint8_t *items;
    uint32_t count;
    uint32_t capacity;
};

struct format_list format_get_list(const struct program *program, const struct section *section);
void format_set_list(struct program *program, const struct section *section,
                     struct format_list list);

/* Such an operand is written as its number alone. */
static inline bool format_role_is_number(char role)
{
    return role == 'j' || role == 'f' || role == 't';
}

#endif
