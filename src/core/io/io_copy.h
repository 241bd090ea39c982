/* An io_copy describes how one contiguous range of I/O bits (see address.h) is copied to or from
 * program memory. */
#ifndef PLCVM_IO_IO_COPY_H
#define PLCVM_IO_IO_COPY_H

#include "core/io/io_bits.h"
#include "core/scheduler/scheduler.h"
#include "model/symbols/symbols.h"

enum io_copy_kind {
    IO_COPY_BYTES, /* each bit has the same position in its byte on both sides */
    IO_COPY_BIT,   /* one bit, at any position */
    /* These are for a value that program memory keeps in a wider cell: */
    IO_COPY_BOOL,
    IO_COPY_SIGNED,
    IO_COPY_UNSIGNED,
};

struct io_copy {
    struct bit_range bits;
    uint32_t offset; /* in program memory, of the byte that holds the first bit */
    uint8_t kind;    /* enum io_copy_kind */
    uint8_t bit;     /* in that byte */
    uint8_t cell_size;
    uint8_t home;   /* the resource that applies a driver's write */
    uint16_t users; /* a bit for each resource whose rounds use this memory */
    bool is_output;
};

struct io_copies {
    VECTOR(struct io_copy) list;
};

/* A slice of a struct io_copies. */
struct io_copy_slice {
    uint32_t first;
    uint32_t count;
};

static inline bool io_copy_is_string(const struct data_type *type)
{
    return type->kind == DATA_STRING || type->kind == DATA_WSTRING;
}

/* Returns how many I/O bits a variable's value takes. The variable must not be an aggregate. */
uint32_t io_copy_value_bits(const struct program *program, const struct variable *variable);

/* Returns the innermost element type of an array, or the type itself if it is no array. */
const struct data_type *io_copy_element_type(const struct program *program,
                                             const struct data_type *type);
/* Returns how many I/O bits an array's element takes. These are whole bytes, even for a BOOL. */
uint32_t io_copy_element_bits(const struct program *program, const struct data_type *element);

/* Describes the copy between a variable and the I/O bits from `io_bit` on, which must start a byte
 * unless the variable is a BOOL. The caller sets `home`, `users` and `is_output`. */
struct io_copy io_copy_of_variable(const struct program *program, const struct variable *variable,
                                   uint32_t io_bit);

struct variable io_copy_symbol_variable(const struct program *program, const struct symbol *symbol);

/* These return the bits of program memory that a variable occupies, and that a copy stores to. */
struct bit_range io_copy_variable_memory(const struct variable *variable);
struct bit_range io_copy_memory(const struct io_copy *copy);

/* These store to and load from program memory the I/O bits that `copy` has in common with `bits`.
 * `bytes` holds the values of `bits`. */
void io_copy_store(const struct io_copy *copy, struct scheduler *scheduler, struct bit_range bits,
                   const uint8_t *bytes);
void io_copy_load(const struct io_copy *copy, const uint8_t *memory, struct bit_range bits,
                  uint8_t *bytes);

#endif
