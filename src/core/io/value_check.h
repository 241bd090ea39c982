/* Which bits make a value of a variable's type, for all that enters program memory from outside.
 *
 * A variable is restricted if not all do: a subrange, an enumeration, a BOOL that takes a byte, a
 * string, which needs its ending zero, a time of day, a date, a pointer, which can only be made
 * NULL, and any constant. A union is not restricted, since any of its members may be the one in
 * use. Only the functions that take an `error` or a visitor are unfit for the scan. */
#ifndef PLCVM_IO_VALUE_CHECK_H
#define PLCVM_IO_VALUE_CHECK_H

#include "core/io/io_copy.h"

/* Visits each restricted value that has any of these bits of memory, also inside aggregates. */
bool value_check_walk(const struct program *program, struct bit_range memory,
                      symbols_visitor *visit, void *context);

/* A value's key is the at most 64 bits that decide whether it fits: a number itself, or the place
 * of the zero that ends the longest string. This loads it from program memory. */
uint64_t value_check_key(const struct program *program, const struct variable *variable,
                         const uint8_t *memory);
bool value_check_key_fits(const struct program *program, const struct variable *variable,
                          uint64_t key);

/* New contents for some bits of memory. */
struct new_bits {
    struct bit_range memory;
    const uint8_t *bytes;
    uint32_t first_bit; /* in `bytes` */
};

/* What io_copy_store would put into memory, given the same extent and bytes. */
struct new_bits value_check_io_copy_bits(const struct io_copy *copy, struct bit_range bits,
                                         const uint8_t *bytes);

/* Replaces the bits of the key that are among the new ones. */
uint64_t value_check_merge(const struct program *program, const struct variable *variable,
                           uint64_t key, struct new_bits bits);

enum value_fit {
    VALUE_FITS,
    VALUE_MISFITS,
    VALUE_FIT_DEPENDS, /* on the bits of the key that stay as they are */
};

enum value_fit value_check_bits(const struct program *program, const struct variable *variable,
                                struct new_bits bits);

/* Whether what program memory holds for a variable is a value of its type. */
bool value_check_stored(const struct program *program, const struct variable *variable,
                        const uint8_t *memory);

/* The key of a value that stands in for none: zero if the type has that, and else its first. */
uint64_t value_check_default(const struct program *program, const struct variable *variable);

/* Says why a key does not fit a variable, which may be any that a walk has visited. */
void value_check_explain(const struct program *program, const struct variable *variable,
                         uint64_t key, struct error *error);

/* Refuses bits unless they fit every variable that lies there, whatever its other bits are. */
bool value_check_write(const struct program *program, struct new_bits bits, struct error *error);

/* The same for the first `size` bytes of a variable, as value_parse gives them. */
bool value_check_set(const struct program *program, const struct variable *variable,
                     const uint8_t *bytes, uint32_t size, struct error *error);

#endif
