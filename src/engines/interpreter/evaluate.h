/* Executes the instructions that are too rare or too complex for an interpreter handler of their
 * own. Native code calls these functions too. */
#ifndef PLCVM_INTERPRETER_EVALUATE_H
#define PLCVM_INTERPRETER_EVALUATE_H

#include <math.h>

#include "base/bytes.h"
#include "model/program/instruction.h"
#include "model/program/trap.h"

/* Executes one instruction. `at` holds each operand's address, and `scratch` has room for a string
 * result. After a trap the result is untouched, and `trap_value` holds the value that caused it. */
enum trap vm_evaluate(const struct instruction *instruction, uint8_t *const at[], uint8_t *scratch,
                      uint64_t *trap_value);

/* Loads an integer, and extends it to 64 bits according to the scalar's signedness. */
static inline uint64_t vm_load_integer(const uint8_t *at, enum scalar scalar)
{
    /* With constant sizes, each load compiles to one instruction and not to a call of memcpy. */
    const bool is_signed = scalar_is_signed(scalar);
    return scalar <= SCALAR_U8    ? bytes_extend(*at, 1, is_signed)
           : scalar <= SCALAR_U16 ? bytes_extend(bytes_load(at, 2), 2, is_signed)
           : scalar <= SCALAR_U32 ? bytes_extend(bytes_load(at, 4), 4, is_signed)
                                  : bytes_load(at, 8);
}

static inline void vm_store_integer(uint8_t *at, uint32_t size, uint64_t value)
{
    if (size == 4)
        bytes_store(at, 4, value);
    else if (size == 2)
        bytes_store(at, 2, value);
    else
        bytes_store(at, size, value);
}

static inline double vm_load_real(const uint8_t *at, enum scalar scalar)
{
    float single = 0;
    double value = 0;
    if (scalar == SCALAR_F32) {
        memcpy(&single, at, sizeof single);
        return single;
    }
    memcpy(&value, at, sizeof value);
    return value;
}

static inline void vm_store_real(uint8_t *at, enum scalar scalar, double value)
{
    value = isnan(value) ? NAN : value;
    const float single = (float)value;
    if (scalar == SCALAR_F32)
        memcpy(at, &single, sizeof single);
    else
        memcpy(at, &value, sizeof value);
}

/* Returns the largest value of an integer scalar. For a signed scalar, the complement of that is
 * the smallest. */
static inline uint64_t vm_largest(enum scalar scalar)
{
    return UINT64_MAX >> (64 - 8 * scalar_size(scalar) + scalar_is_signed(scalar));
}

#endif
