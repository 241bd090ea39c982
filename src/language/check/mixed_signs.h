/* Integer operations that no single type holds both operands of, such as UDINT / INT. Unless a
 * function says otherwise, its values are integers and none is an error. */
#ifndef PLCVM_CHECK_MIXED_SIGNS_H
#define PLCVM_CHECK_MIXED_SIGNS_H

#include "language/check/value.h"

static inline bool mixed_has_separate_sign(struct value value)
{
    return value.below_zero != NULL;
}

/* Whether a signed value meets the others in an unsigned `type` of 32 bits or more. */
bool mixed_keeps_sign(const struct type *type, const struct value *values, size_t count);

/* Whether one of the values may lie outside the bits that `type` computes in. */
bool mixed_exceeds(const struct type *type, const struct value *values, size_t count);

/* An arithmetic operator on any two numbers, whose common type is `type`. */
struct value mixed_arithmetic(struct checker *checker, enum opcode opcode, struct type *type,
                              struct value left, struct value right);

/* These two take what may be negative beside what may be past LINT. The quotient or remainder is
 * wrapped to `type`, which may be a duration. */
struct value mixed_compare(struct checker *checker, enum opcode opcode, struct value left,
                           struct value right);
struct value mixed_divide(struct checker *checker, enum opcode opcode, struct type *type,
                          struct value left, struct value right);

/* These two give a value the type `type` without wrapping it. The condition may be an error. */
struct value mixed_widen(struct checker *checker, struct value value, struct type *type);
struct value mixed_select(struct checker *checker, struct type *type, struct value condition,
                          struct value if_false, struct value if_true);

/* A BOOL that is TRUE below zero, and the absolute value as a ULINT. */
struct value mixed_sign_of(struct checker *checker, struct value value);
struct value mixed_magnitude_of(struct checker *checker, struct value value);

/* For an index or a count: a value with a separate sign becomes the nearest LINT. Any other, an
 * error too, stays as it is. */
struct value mixed_as_count(struct checker *checker, struct value value);

#endif
