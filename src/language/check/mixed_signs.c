/* Integer operations that no single type holds both operands of, such as UDINT / INT.
 *
 * The result has the operands' common type, yet a negative one stays negative until it is stored or
 * passed. Under 64 bits it is held in a 64-bit operand. A 64-bit one has its sign in `below_zero`,
 * so most functions here take a value apart into that sign and its low 64 bits. */
#include "language/check/mixed_signs.h"

static struct value number(struct checker *checker, enum data_kind kind, uint64_t bits,
                           struct span span)
{
    struct type *type = checker->types.elementary[kind];
    return value_integer(type, type_scalar(type), bits, span);
}

static struct value apply(struct checker *checker, enum opcode opcode, enum data_kind kind,
                          struct value a, struct value b)
{
    return arithmetic(checker, opcode, checker->types.elementary[kind], a, b);
}

static bool is_false(struct value truth)
{
    return truth.is_constant && truth.integer == 0;
}

static struct value choose(struct checker *checker, struct value condition, struct value if_false,
                           struct value if_true)
{
    if (condition.is_constant)
        return condition.integer ? if_true : if_false;
    return operator_select(checker, condition, if_false, if_true);
}

static struct value differ(struct checker *checker, struct value a, struct value b)
{
    if (is_false(a) || is_false(b))
        return is_false(a) ? b : a;
    return apply(checker, OP_NE, DATA_BOOL, a, b);
}

static struct value bits_of(struct checker *checker, struct value value)
{
    return arithmetic_wrap(checker, value, checker->types.elementary[DATA_ULINT]);
}

static struct value negated_if(struct checker *checker, struct value condition, struct value bits)
{
    if (is_false(condition))
        return bits;
    const struct value zero = number(checker, DATA_ULINT, 0, bits.span);
    return choose(checker, condition, bits, apply(checker, OP_SUB, DATA_ULINT, zero, bits));
}

struct value mixed_sign_of(struct checker *checker, struct value value)
{
    if (mixed_has_separate_sign(value))
        return value_computed(checker->types.elementary[DATA_BOOL], value.below_zero, value.span);
    if (!arithmetic_may_be_negative(value))
        return number(checker, DATA_BOOL, false, value.span);
    return apply(checker, OP_LT, DATA_LINT, value, number(checker, DATA_LINT, 0, value.span));
}

struct value mixed_magnitude_of(struct checker *checker, struct value value)
{
    const struct value sign = mixed_sign_of(checker, value);
    return negated_if(checker, sign, bits_of(checker, value));
}

/* The value of `type` that has this sign and these low bits. Its magnitude wraps, and one that has
 * wrapped to zero has no sign. */
static struct value assemble(struct checker *checker, struct type *type, struct value sign,
                             struct value bits)
{
    const struct span span = bits.span;
    const enum data_kind kind = type->size == 8 ? DATA_ULINT : DATA_UDINT;
    struct value result = arithmetic_wrap(checker, bits, checker->types.elementary[kind]);
    if (!is_false(sign))
        sign = apply(checker, OP_AND, DATA_BOOL, sign,
                     apply(checker, OP_NE, kind, result, number(checker, kind, 0, span)));
    if (type->size < 8) {
        const struct value wrapped = number(checker, DATA_LINT, UINT64_C(1) << 32, span);
        result = apply(checker, OP_SUB, DATA_LINT, result,
                       choose(checker, sign, number(checker, DATA_LINT, 0, span), wrapped));
    } else if (sign.is_constant && sign.integer && result.is_constant &&
               (int64_t)result.integer < 0) {
        result = number(checker, DATA_LINT, result.integer, span);
    } else if (!is_false(sign)) {
        result = value_computed(type, value_read(checker, result), span);
        result.below_zero = value_read(checker, sign);
    }
    result.type = type;
    return result;
}

static bool is_signed(struct value value)
{
    if (value.type->is_untyped)
        return value.is_constant && value_is_negative(value);
    return value.keeps_sign || scalar_is_signed(type_scalar(value.type));
}

bool mixed_keeps_sign(const struct type *type, const struct value *values, size_t count)
{
    if (type->is_untyped || type->size < 4 || scalar_is_signed(type_scalar(type)))
        return false;
    for (size_t i = 0; i < count; i++)
        if (is_signed(values[i]))
            return true;
    return false;
}

bool mixed_exceeds(const struct type *type, const struct value *values, size_t count)
{
    const enum scalar own = type_scalar(type);
    if (type->is_untyped || own == SCALAR_I64)
        return false;
    bool has_negative = false;
    for (size_t i = 0; i < count; i++)
        has_negative |= arithmetic_may_be_negative(values[i]);
    const enum scalar domain = arithmetic_domain(values, count);
    return type->size >= 4 && !scalar_is_signed(own) ? has_negative : domain == SCALAR_I64;
}

struct value mixed_compare(struct checker *checker, enum opcode opcode, struct value left,
                           struct value right)
{
    const struct value left_sign = mixed_sign_of(checker, left);
    const struct value signs_differ = differ(checker, left_sign, mixed_sign_of(checker, right));
    const struct value a = bits_of(checker, left);
    const struct value b = bits_of(checker, right);
    const bool is_ordering = opcode == OP_LT || opcode == OP_LE;
    return choose(checker, signs_differ, apply(checker, opcode, DATA_ULINT, a, b),
                  is_ordering ? left_sign : number(checker, DATA_BOOL, opcode == OP_NE, left.span));
}

static struct value divide(struct checker *checker, enum opcode opcode, struct type *type,
                           struct value left, struct value right)
{
    const struct value left_sign = mixed_sign_of(checker, left);
    const struct value right_sign = mixed_sign_of(checker, right);
    const struct value a = negated_if(checker, left_sign, bits_of(checker, left));
    const struct value b = negated_if(checker, right_sign, bits_of(checker, right));
    const struct value sign = opcode == OP_MOD ? left_sign : differ(checker, left_sign, right_sign);
    return assemble(checker, type, sign,
                    negated_if(checker, sign, apply(checker, opcode, DATA_ULINT, a, b)));
}

struct value mixed_divide(struct checker *checker, enum opcode opcode, struct type *type,
                          struct value left, struct value right)
{
    const struct value result =
        divide(checker, opcode, checker->types.elementary[DATA_ULINT], left, right);
    if (!type->is_untyped || !left.is_constant || !right.is_constant || right.integer == 0)
        return arithmetic_wrap(checker, result, type);
    if (result.is_constant)
        return value_integer(type, value_fits(result, SCALAR_I64) ? SCALAR_I64 : SCALAR_U64,
                             result.integer, left.span);
    report(checker, left.span, "this constant expression does not fit 64 bits");
    return VALUE_ERROR;
}

/* The sign of a sum or difference is that of its upper part, from the signs and the carry. */
static struct value add_or_multiply(struct checker *checker, enum opcode opcode, struct type *type,
                                    struct value left, struct value right)
{
    const struct value left_sign = mixed_sign_of(checker, left);
    const struct value right_sign = mixed_sign_of(checker, right);
    const struct value a = bits_of(checker, left);
    const struct value b = bits_of(checker, right);
    const struct value bits = apply(checker, opcode, DATA_ULINT, a, b);
    if (opcode == OP_MUL)
        return assemble(checker, type, differ(checker, left_sign, right_sign), bits);
    const bool adds = opcode == OP_ADD;
    const struct value carry = apply(checker, OP_LT, DATA_ULINT, adds ? bits : a, adds ? a : b);
    const struct value borrow =
        apply(checker, OP_ADD, DATA_DINT, left_sign, adds ? right_sign : carry);
    return assemble(checker, type,
                    apply(checker, OP_LT, DATA_DINT, adds ? carry : right_sign, borrow), bits);
}

static bool fits_dint(struct value value)
{
    return arithmetic_domain(&value, 1) == SCALAR_I32;
}

static struct value compute(struct checker *checker, enum opcode opcode, struct type *type,
                            struct value left, struct value right)
{
    const bool divides = opcode == OP_DIV || opcode == OP_MOD;
    if (type->size == 8 && divides)
        return divide(checker, opcode, type, left, right);
    if (type->size == 8 || (opcode == OP_MUL && !fits_dint(left) && !fits_dint(right)))
        return add_or_multiply(checker, opcode, type, left, right);
    struct value result = apply(checker, opcode, DATA_LINT, left, right);
    if (!divides)
        result = apply(checker, OP_MOD, DATA_LINT, result,
                       number(checker, DATA_LINT, UINT64_C(1) << 32, left.span));
    result.type = type;
    return result;
}

struct value mixed_arithmetic(struct checker *checker, enum opcode opcode, struct type *type,
                              struct value left, struct value right)
{
    if (!type_is_integer(type) || opcode == OP_POW)
        return arithmetic(checker, opcode, type, left, right);
    const struct value both[] = {left, right};
    const bool keeps_sign = mixed_keeps_sign(type, both, 2);
    const bool divides = opcode == OP_DIV || opcode == OP_MOD;
    if (!keeps_sign && !(divides && mixed_exceeds(type, both, 2)))
        return arithmetic(checker, opcode, type, left, right);
    struct value result = compute(checker, opcode, type, left, right);
    result.keeps_sign = keeps_sign;
    return result;
}

struct value mixed_widen(struct checker *checker, struct value value, struct type *type)
{
    const bool keeps_sign = mixed_keeps_sign(type, &value, 1);
    if (type->size < 8) {
        value = arithmetic_wrap(checker, value, checker->types.elementary[DATA_LINT]);
        value.type = type;
    } else {
        const struct value sign = mixed_sign_of(checker, value);
        value = assemble(checker, type, sign, bits_of(checker, value));
    }
    value.keeps_sign = keeps_sign;
    return value;
}

struct value mixed_select(struct checker *checker, struct type *type, struct value condition,
                          struct value if_false, struct value if_true)
{
    if (!condition.type)
        return condition;
    struct value result;
    if (type->size < 8) {
        struct type *lint = checker->types.elementary[DATA_LINT];
        const struct value a = arithmetic_wrap(checker, if_false, lint);
        result = operator_select(checker, condition, a, arithmetic_wrap(checker, if_true, lint));
        result.type = type;
    } else {
        const struct value false_sign = mixed_sign_of(checker, if_false);
        const struct value sign =
            operator_select(checker, condition, false_sign, mixed_sign_of(checker, if_true));
        const struct value a = bits_of(checker, if_false);
        result = assemble(checker, type, sign,
                          operator_select(checker, condition, a, bits_of(checker, if_true)));
    }
    result.keeps_sign = mixed_keeps_sign(type, (struct value[]){if_false, if_true}, 2);
    return result;
}

struct value mixed_as_count(struct checker *checker, struct value value)
{
    if (!value.type || !mixed_has_separate_sign(value))
        return value;
    const struct value sign = mixed_sign_of(checker, value);
    const struct value low = arithmetic_wrap(checker, value, checker->types.elementary[DATA_LINT]);
    const struct value nearest =
        choose(checker, sign, number(checker, DATA_LINT, INT64_MAX, value.span),
               number(checker, DATA_LINT, (uint64_t)INT64_MIN, value.span));
    return choose(checker, differ(checker, sign, mixed_sign_of(checker, low)), low, nearest);
}
