/* Checks that bits which enter program memory from outside are a valid value of their variable's
 * type.
 *
 * A variable is "restricted" if some bit patterns are invalid for it. These are subranges,
 * enumerations, BOOLs that take a byte, strings (which need a terminating zero), times of day,
 * dates, pointers (which may only be set to NULL) and all constants. A union is not restricted,
 * since any of its members may be the one in use.
 *
 * The scan may call the functions that take neither an `error` nor a visitor. */
#ifndef PLCVM_IO_VALUE_CHECK_H
#define PLCVM_IO_VALUE_CHECK_H

#include "core/io/io_copy.h"

/* Calls the visitor for each restricted value that overlaps these bits of memory, including members
 * and elements of aggregates. */
bool value_check_walk(const struct program *program, struct bit_range memory,
                      symbols_visitor *visit, void *context);

/* Loads a value's key from program memory. The key is the part, of at most 64 bits, that decides
 * whether the value fits: a number itself, or the last character of a string's buffer. */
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

/* Returns what io_copy_store would put into memory, given the same `bits` and `bytes`. */
struct new_bits value_check_copied_bits(const struct io_copy *copy, struct bit_range bits,
                                        const uint8_t *bytes);

/* Returns the key as it would be after the new bits were stored. */
uint64_t value_check_merge(const struct program *program, const struct variable *variable,
                           uint64_t key, struct new_bits bits);

enum value_fit {
    VALUE_FITS,
    VALUE_DOES_NOT_FIT,
    VALUE_FIT_DEPENDS, /* it depends on bits of the key that are not being changed */
};

enum value_fit value_check_bits(const struct program *program, const struct variable *variable,
                                struct new_bits bits);

/* Returns whether a variable's current contents are a value of its type. */
bool value_check_stored(const struct program *program, const struct variable *variable,
                        const uint8_t *memory);

/* Returns the key of a replacement for an invalid value: zero if the type allows that, and
 * otherwise the type's first value. */
uint64_t value_check_default(const struct program *program, const struct variable *variable);

/* Says why a key does not fit a variable, which may be any that a walk has visited. */
void value_check_explain(const struct program *program, const struct variable *variable,
                         uint64_t key, struct error *error);

/* Fails unless the new bits fit every variable that they overlap, whatever its other bits are. */
bool value_check_write(const struct program *program, struct new_bits bits, struct error *error);

/* As value_check_write, for the first `size` bytes of a variable as value_parse produces them. */
bool value_check_set(const struct program *program, const struct variable *variable,
                     const uint8_t *bytes, uint32_t size, struct error *error);

#endif
