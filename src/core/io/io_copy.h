/* One piece of a copy between places and program memory. */
#ifndef PLCVM_IO_IO_COPY_H
#define PLCVM_IO_IO_COPY_H

#include "core/io/io_bits.h"
#include "core/scheduler/scheduler.h"
#include "model/symbols/symbols.h"

enum io_copy_kind {
    IO_COPY_BYTES, /* the same bits at the same positions in their bytes */
    IO_COPY_BIT,   /* one bit, at any position */
    /* In a cell that is wider than the value: */
    IO_COPY_BOOL,
    IO_COPY_SIGNED,
    IO_COPY_UNSIGNED,
};

struct io_copy {
    struct bit_range bits;
    uint32_t offset; /* in program memory, of the byte that holds the first place */
    uint8_t kind;    /* enum io_copy_kind */
    uint8_t bit;     /* in that byte */
    uint8_t cell_size;
    uint8_t home;   /* the resource that makes a single write */
    uint16_t users; /* a bit for each resource in whose memory it is current during a round */
    bool is_output;
};

struct io_copies {
    VECTOR(struct io_copy) list;
};

/* The bits that a variable's value takes outside program memory. It is no aggregate. */
uint32_t io_copy_value_bits(const struct program *program, const struct variable *variable);

/* What an array of any rank holds; any other type is its own. */
const struct data_type *io_copy_element_type(const struct program *program,
                                             const struct data_type *type);
/* The bits that an array's element takes outside program memory: whole bytes, even for a BOOL. */
uint32_t io_copy_element_bits(const struct program *program, const struct data_type *element);

/* Leaves `home`, `users` and `is_output` to the caller. The place of a value that is no BOOL is the
 * first of a byte. */
struct io_copy io_copy_of_variable(const struct program *program, const struct variable *variable,
                                   uint32_t place);

struct variable io_copy_symbol_variable(const struct program *program, const struct symbol *symbol);

/* The memory that a variable takes, and that a step stores to, in bits. */
struct bit_range io_copy_variable_memory(const struct variable *variable);
struct bit_range io_copy_memory(const struct io_copy *copy);

/* Each copies the places that the step has in common with the extent, whose values are `bytes`. */
void io_copy_store(const struct io_copy *copy, struct scheduler *scheduler, struct bit_range bits,
                   const uint8_t *bytes);
void io_copy_load(const struct io_copy *copy, const uint8_t *memory, struct bit_range bits,
                  uint8_t *bytes);

#endif
