/* Two-operand instructions on numbers: the scalar that each computes in, and constant folding. */
#include <math.h>

#include "language/check/mixed_signs.h"

static enum scalar scalar_of(struct value value)
{
    return value.is_pointed_to || value.mask != NULL ? type_scalar(value.type) : value.scalar;
}

static bool always_fits(struct value value, enum scalar scalar)
{
    const enum scalar own = scalar_of(value);
    if (value.is_constant)
        return value_fits(value, scalar);
    if (scalar_is_signed(own) == scalar_is_signed(scalar))
        return scalar_size(own) <= scalar_size(scalar);
    return !scalar_is_signed(own) && scalar_size(own) < scalar_size(scalar);
}

enum scalar arithmetic_domain(const struct value *values, size_t count)
{
    static const enum scalar candidates[] = {SCALAR_I32, SCALAR_U32, SCALAR_I64};
    for (size_t candidate = 0; candidate < COUNT_OF(candidates); candidate++) {
        size_t fitting = 0;
        while (fitting < count && always_fits(values[fitting], candidates[candidate]))
            fitting++;
        if (fitting == count)
            return candidates[candidate];
    }
    return SCALAR_U64;
}

/* A result under 32 bits is kept exactly as long as 32 bits hold it. */
static enum scalar result_scalar(enum opcode opcode, const struct type *type, struct value left,
                                 struct value right)
{
    const enum scalar own = type_scalar(type);
    if (opcode_is_comparison(opcode))
        return SCALAR_U8;
    const bool stays_inside =
        opcode_is_bitwise(opcode) || opcode == OP_MIN || opcode == OP_MAX || opcode == OP_SHR;
    if (scalar_size(own) >= 4 ||
        (stays_inside && always_fits(left, own) && always_fits(right, own)))
        return own;
    const bool never_negative =
        opcode != OP_SUB && always_fits(left, SCALAR_U32) && always_fits(right, SCALAR_U32);
    const bool needs_top_bit =
        opcode == OP_MUL || !always_fits(left, SCALAR_I32) || !always_fits(right, SCALAR_I32);
    return never_negative && needs_top_bit && !scalar_is_signed(own) ? SCALAR_U32 : SCALAR_I32;
}

static enum scalar working_scalar(enum opcode opcode, enum scalar result, struct value left,
                                  struct value right)
{
    if (opcode_is_comparison(opcode) || opcode == OP_DIV || opcode == OP_MOD || opcode == OP_MIN ||
        opcode == OP_MAX) {
        const enum scalar exact = arithmetic_domain((struct value[]){left, right}, 2);
        return scalar_size(exact) < scalar_size(result)
                   ? (scalar_is_signed(exact) ? SCALAR_I64 : SCALAR_U64)
                   : exact;
    }
    const bool is_shift = opcode == OP_SHL || opcode == OP_SHR;
    return scalar_integer(scalar_size(result) == 8 ? 8 : 4, scalar_is_signed(result) && !is_shift);
}

static uint64_t power(uint64_t base, uint64_t exponent)
{
    uint64_t result = 1;
    for (; exponent > 0; exponent >>= 1, base *= base)
        result *= exponent & 1 ? base : 1;
    return result;
}

static uint64_t divide(enum opcode opcode, bool is_signed, uint64_t a, uint64_t b)
{
    if (!is_signed)
        return opcode == OP_DIV ? a / b : a % b;
    if (b == UINT64_MAX)
        return opcode == OP_DIV ? 0 - a : 0;
    return (uint64_t)(opcode == OP_DIV ? (int64_t)a / (int64_t)b : (int64_t)a % (int64_t)b);
}

/* False if the instruction would trap. */
static bool fold_integers(enum opcode opcode, enum scalar scalar, uint64_t a, uint64_t b,
                          uint64_t *result)
{
    const bool is_signed = scalar_is_signed(scalar);
    const bool less = is_signed ? (int64_t)a < (int64_t)b : a < b;
    const bool shifts_out = b >= (uint64_t)8 * scalar_size(scalar);
    if (((opcode == OP_DIV || opcode == OP_MOD) && b == 0) ||
        (opcode == OP_POW && is_signed && (int64_t)b < 0))
        return false;
    const uint64_t results[OP_COUNT] = {
        [OP_ADD] = a + b,
        [OP_SUB] = a - b,
        [OP_MUL] = a * b,
        [OP_MIN] = less ? a : b,
        [OP_MAX] = less ? b : a,
        [OP_AND] = a & b,
        [OP_OR] = a | b,
        [OP_XOR] = a ^ b,
        [OP_SHL] = shifts_out ? 0 : a << b,
        [OP_SHR] = shifts_out ? 0 : a >> b,
        [OP_EQ] = a == b,
        [OP_NE] = a != b,
        [OP_LT] = less,
        [OP_LE] = less || a == b,
    };
    *result = opcode == OP_DIV || opcode == OP_MOD ? divide(opcode, is_signed, a, b)
              : opcode == OP_POW                   ? power(a, b)
                                                   : results[opcode];
    return true;
}

static long double exact_value(struct value constant)
{
    return value_is_negative(constant) ? (long double)(int64_t)constant.integer
                                       : (long double)constant.integer;
}

/* Bare numbers do not wrap. An estimate in floating point tells the sign and any overflow. */
static struct value fold_untyped(struct checker *checker, enum opcode opcode, struct value left,
                                 struct value right, uint64_t bits)
{
    const long double a = exact_value(left);
    const long double b = exact_value(right);
    long double estimate = value_is_negative(left) || value_is_negative(right)
                               ? (long double)(int64_t)bits
                               : (long double)bits;
    if (opcode == OP_ADD || opcode == OP_SUB)
        estimate = opcode == OP_ADD ? a + b : a - b;
    else if (opcode == OP_MUL || opcode == OP_POW)
        estimate = opcode == OP_MUL ? a * b : powl(a, b);
    const bool is_signed = fabsl(estimate - (long double)(int64_t)bits) < 0x1p32L;
    if (is_signed || fabsl(estimate - (long double)bits) < 0x1p32L)
        return value_integer(checker->types.any_integer, is_signed ? SCALAR_I64 : SCALAR_U64, bits,
                             left.span);
    report(checker, left.span, "this constant expression does not fit 64 bits");
    return VALUE_ERROR;
}

static bool is_identity(enum opcode opcode, struct value right)
{
    if (!right.is_constant)
        return false;
    return right.integer == 0 ? opcode == OP_ADD || opcode == OP_SUB
                              : right.integer == 1 && (opcode == OP_MUL || opcode == OP_DIV);
}

bool arithmetic_may_be_negative(struct value value)
{
    return mixed_has_separate_sign(value) || !always_fits(value, SCALAR_U64);
}

/* POW itself sees only the sign that is left in the scalar that it computes in. */
static void check_exponent(struct checker *checker, const struct typed_node *exponent)
{
    node_check(checker, TRAP_NEGATIVE_EXPONENT, exponent, 0, INT64_MAX);
}

static struct value on_integers(struct checker *checker, enum opcode opcode, struct type *type,
                                struct value left, struct value right)
{
    const enum scalar result = result_scalar(opcode, type, left, right);
    const enum scalar working = working_scalar(opcode, result, left, right);
    struct type *result_type =
        opcode_is_comparison(opcode) ? checker->types.elementary[DATA_BOOL] : type;
    const bool mixes_signs = working == SCALAR_U64 && (arithmetic_may_be_negative(left) ||
                                                       arithmetic_may_be_negative(right));
    if (mixes_signs && opcode_is_comparison(opcode))
        return mixed_compare(checker, opcode, left, right);
    if (mixes_signs && (opcode == OP_DIV || opcode == OP_MOD))
        return mixed_divide(checker, opcode, type, left, right);
    uint64_t folded = 0;
    if (left.is_constant && right.is_constant &&
        fold_integers(opcode, working,
                      value_integer(type, working, left.integer, left.span).integer,
                      value_integer(type, working, right.integer, right.span).integer, &folded))
        return result_type->is_untyped ? fold_untyped(checker, opcode, left, right, folded)
                                       : value_integer(result_type, result, folded, left.span);
    if ((opcode == OP_DIV || opcode == OP_MOD) && right.is_constant && right.integer == 0)
        report_warning(checker, WARNING_DIVISION_BY_ZERO, right.span,
                       "this division by zero will trap");

    const struct typed_node *a = value_read(checker, left);
    if (!left.is_constant && is_identity(opcode, right) && always_fits(left, result))
        return value_computed(result_type, a, left.span);
    const struct typed_node *b = value_read(checker, right);
    if (opcode == OP_POW && !scalar_is_signed(working) && arithmetic_may_be_negative(right))
        check_exponent(checker, b);
    return value_computed(result_type, node_compute_as(checker, opcode, working, result, a, b),
                          left.span);
}

/* In double, these four round a REAL's result correctly too. */
static bool fold_reals(enum opcode opcode, double a, double b, double *result)
{
    *result = opcode == OP_ADD   ? a + b
              : opcode == OP_SUB ? a - b
              : opcode == OP_MUL ? a * b
                                 : a / b;
    return opcode >= OP_ADD && opcode <= OP_DIV && isfinite(*result);
}

static struct value on_reals(struct checker *checker, enum opcode opcode, struct type *type,
                             struct value left, struct value right)
{
    left = convert_to_real(checker, left, type);
    right = convert_to_real(checker, right, type);
    double folded = 0;
    if (left.is_constant && right.is_constant && fold_reals(opcode, left.real, right.real, &folded))
        return value_real(type, folded, left.span);
    const struct typed_node *a = value_read(checker, left);
    const struct typed_node *b = value_read(checker, right);
    return value_computed(opcode_is_comparison(opcode) ? checker->types.elementary[DATA_BOOL]
                                                       : type,
                          node_compute(checker, opcode, type_scalar(type), a, b), left.span);
}

struct value arithmetic(struct checker *checker, enum opcode opcode, struct type *type,
                        struct value left, struct value right)
{
    if (!left.type || !right.type)
        return VALUE_ERROR;
    return type_is_real(type) ? on_reals(checker, opcode, type, left, right)
                              : on_integers(checker, opcode, type, left, right);
}

struct value arithmetic_wrap(struct checker *checker, struct value value, struct type *type)
{
    const enum scalar scalar = type_scalar(type);
    if (!value.type)
        return value;
    if (value.is_constant)
        return value_integer(type, scalar, value.integer, value.span);
    const struct typed_node *operand = value_read(checker, value);
    return value_computed(
        type,
        always_fits(value, scalar) ? operand : node_compute(checker, OP_MOVE, scalar, operand),
        value.span);
}
