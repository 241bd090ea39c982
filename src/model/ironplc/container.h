/* The tables of an IronPLC container, as read from the file. They point into the file's bytes. */
#ifndef PLCVM_IRONPLC_CONTAINER_H
#define PLCVM_IRONPLC_CONTAINER_H

#include "base/arena.h"
#include "base/bytes.h"
#include "base/error.h"

#define IPLC_MALFORMED "V6002"

enum {
    IPLC_SLOT = 8, /* bytes of a variable, an array element or a block's field */
    IPLC_STRING_HEADER = 6,
    IPLC_NO_VARIABLE = 0xFFFF,
    IPLC_PROGRAM_SCOPE = 0xFFFF, /* in place of the function that declares a variable */
    IPLC_TAG_OTHER = 0xFF,
};

enum iplc_task_type {
    IPLC_CYCLIC,
    IPLC_EVENT,
    IPLC_FREEWHEELING
};

/* The type of a constant or of an array's elements. */
enum iplc_type {
    IPLC_I32,
    IPLC_U32,
    IPLC_I64,
    IPLC_U64,
    IPLC_F32,
    IPLC_F64,
    IPLC_STRING,
    IPLC_WSTRING
};

struct iplc_task {
    uint16_t id;
    uint16_t priority;
    uint8_t type;
    bool enabled;
    uint16_t single;
    uint64_t interval_us;
    uint64_t watchdog_us;
};

/* Variables from `first` up to but not including `end`. */
struct iplc_scope {
    uint32_t first;
    uint32_t end;
};

struct iplc_instance {
    uint16_t id;
    uint16_t task_id;
    uint16_t body;
    uint16_t init;
    struct iplc_scope scope;
};

struct iplc_array {
    uint8_t element_type;
    uint16_t string_length;
    uint32_t count;
};

/* A user-defined function block. A call copies the instance's fields into the block's variables,
 * and back afterwards. */
struct iplc_block {
    uint16_t type_id;
    uint16_t function;
    uint16_t first_variable;
    uint8_t field_count;
};

struct iplc_bytes {
    const uint8_t *bytes;
    uint32_t size;
};

struct iplc_constant {
    uint8_t type;
    struct iplc_bytes value;
};

struct iplc_function {
    struct iplc_bytes code;
    uint32_t file_offset;
    uint16_t local_count;
    uint16_t parameter_count;
    const char *name; /* or NULL */
};

/* What the debug section says of a variable. */
struct iplc_variable {
    const char *name; /* or NULL */
    const char *type_name;
    uint8_t tag; /* an elementary type, in the order of enum data_kind up to LWORD */
    uint16_t function;
    bool is_string;
    uint32_t string_offset;
};

struct iplc_line {
    uint16_t function;
    uint16_t offset;
    uint16_t file;
    uint16_t line;
    uint16_t column;
    uint16_t position; /* the entry's index in the file, which breaks ties when sorting */
};

struct iplc_enum {
    const char *name;
    const char **values;
    uint16_t count;
};

#define IPLC_TABLE(type) \
    struct {             \
        type *items;     \
        uint32_t count;  \
    }

struct iplc_container {
    bool has_uptime; /* variables 0 and 1 get the time in milliseconds before each round */
    uint32_t shared_count;
    uint32_t data_size;
    uint32_t string_buffer_size;

    IPLC_TABLE(struct iplc_task) tasks; /* by id */
    IPLC_TABLE(struct iplc_instance) instances;
    IPLC_TABLE(struct iplc_array) arrays;
    IPLC_TABLE(struct iplc_block) blocks; /* by type id */
    IPLC_TABLE(struct iplc_constant) constants;
    IPLC_TABLE(struct iplc_function) functions;
    IPLC_TABLE(struct iplc_variable) variables;
    IPLC_TABLE(struct iplc_line) lines; /* by function and offset */
    IPLC_TABLE(const char *) files;
    IPLC_TABLE(struct iplc_enum) enums; /* by name */

    struct arena arena;
};

/* Reads all sections. `container` must start zeroed, and its arena must be freed even after a
 * failure. */
bool iplc_read(struct iplc_container *container, const uint8_t *bytes, size_t size,
               struct error *error);
bool iplc_read_debug(struct iplc_container *container, struct byte_reader *reader,
                     struct error *error);

/* These three return NULL if nothing has that id or name. */
const struct iplc_task *iplc_find_task(const struct iplc_container *container, uint16_t id);
const struct iplc_block *iplc_find_block(const struct iplc_container *container, uint16_t type_id);
const struct iplc_enum *iplc_find_enum(const struct iplc_container *container, const char *name);

/* Allocates a table of `length` zeroed items. Evaluates to false when memory has run out. */
#define iplc_allocate(container, table, length)                                                \
    ((container)->table.count = (length),                                                      \
     (container)->table.items = arena_allocate(&(container)->arena, (container)->table.count,  \
                                               sizeof(__typeof__(*(container)->table.items))), \
     (container)->table.items != NULL)

#endif
