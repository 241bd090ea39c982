/* Arithmetic. Integers are computed in 64 bits, and the caller wraps the result to its type. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "reference.h"
#include "suite.h"

double reference_real(struct datum datum)
{
    float single = 0;
    double full = 0;
    memcpy(&single, &datum.bits, sizeof single);
    memcpy(&full, &datum.bits, sizeof full);
    return datum.scalar == SCALAR_F32 ? single : full;
}

uint64_t reference_real_bits(enum scalar scalar, double value)
{
    const float single = (float)value;
    return scalar == SCALAR_F32 ? bytes_load((const uint8_t *)&single, sizeof single)
                                : bytes_load((const uint8_t *)&value, sizeof value);
}

static uint64_t unknown(enum opcode opcode)
{
    ck_abort_msg("the reference evaluator lacks %s", opcode_info(opcode)->name);
    return 0;
}

static bool is_nan(struct datum datum)
{
    return scalar_is_real(datum.scalar) && isnan(reference_real(datum));
}

static bool is_negative(struct datum integer)
{
    return scalar_is_signed(integer.scalar) && (int64_t)integer.bits < 0;
}

static uint64_t magnitude(struct datum integer)
{
    return is_negative(integer) ? 0 - integer.bits : integer.bits;
}

static bool less(struct datum a, struct datum b)
{
    if (scalar_is_real(a.scalar))
        return reference_real(a) < reference_real(b);
    return is_negative(a) != is_negative(b) ? is_negative(a) : a.bits < b.bits;
}

static bool equal(struct datum a, struct datum b)
{
    return scalar_is_real(a.scalar) ? reference_real(a) == reference_real(b) : a.bits == b.bits;
}

static uint64_t limit(struct datum low, struct datum value, struct datum high)
{
    if (is_nan(low) || is_nan(value) || is_nan(high))
        return reference_real_bits(value.scalar, NAN);
    if (less(value, low))
        return scalar_is_integer(low.scalar) && less(high, low) ? high.bits : low.bits;
    return less(high, value) ? high.bits : value.bits;
}

/* A double holds the sum, product, quotient or root of floats precisely enough to round it
 * correctly to a float. */
static double real_result(enum opcode opcode, bool single, double a, double b)
{
    const float x = (float)a;
    const float y = (float)b;
    /* clang-format off */
    switch (opcode) {
    case OP_ADD: return a + b;
    case OP_SUB: return a - b;
    case OP_MUL: return a * b;
    case OP_DIV: return a / b;
    case OP_NEG: return -a;
    case OP_ABS: return fabs(a);
    case OP_SQRT: return sqrt(a);
    case OP_TRUNC: return trunc(a);
    case OP_MOD: return single ? fmodf(x, y) : fmod(a, b);
    case OP_POW: return single ? powf(x, y) : pow(a, b);
    case OP_LN: return single ? logf(x) : log(a);
    case OP_LOG: return single ? log10f(x) : log10(a);
    case OP_EXP: return single ? expf(x) : exp(a);
    case OP_SIN: return single ? sinf(x) : sin(a);
    case OP_COS: return single ? cosf(x) : cos(a);
    case OP_TAN: return single ? tanf(x) : tan(a);
    case OP_ASIN: return single ? asinf(x) : asin(a);
    case OP_ACOS: return single ? acosf(x) : acos(a);
    case OP_ATAN: return single ? atanf(x) : atan(a);
    case OP_ATAN2: return single ? atan2f(x, y) : atan2(a, b);
    default: return (double)unknown(opcode);
    }
    /* clang-format on */
}

static uint64_t to_real(enum scalar type, struct datum number)
{
    if (scalar_is_real(number.scalar))
        return reference_real_bits(type, reference_real(number));
    const double size = type == SCALAR_F32 ? (float)magnitude(number) : (double)magnitude(number);
    return reference_real_bits(type, is_negative(number) ? -size : size);
}

static uint64_t to_integer(struct reference_run *run, enum opcode opcode, enum scalar type,
                           double value)
{
    const int digits = 8 * (int)scalar_size(type) - scalar_is_signed(type);
    const uint64_t largest = UINT64_MAX >> (64 - digits);
    double whole = trunc(value);
    const double rest = fabs(value - whole);
    if (opcode == OP_ROUND && (rest > 0.5 || (rest == 0.5 && fmod(whole, 2) != 0)))
        whole += copysign(1, value);
    const double past_largest = ldexp(1, digits);
    if (whole < past_largest && whole >= (scalar_is_signed(type) ? -past_largest : 0))
        return whole < 0 ? 0 - (uint64_t)-whole : (uint64_t)whole;
    if (opcode == OP_ROUND) {
        run->fault.trap = TRAP_CONVERSION;
        run->fault.value = reference_real_bits(SCALAR_F64, value);
    }
    if (value > 0)
        return largest;
    return value < 0 && scalar_is_signed(type) ? ~largest : 0;
}

static uint64_t divide(struct reference_run *run, enum opcode opcode, struct datum a,
                       struct datum b)
{
    const uint64_t divisor = magnitude(b);
    if (divisor == 0) {
        run->fault.trap = TRAP_DIVIDE_BY_ZERO;
        return 0;
    }
    const uint64_t size = opcode == OP_DIV ? magnitude(a) / divisor : magnitude(a) % divisor;
    return is_negative(a) != (opcode == OP_DIV && is_negative(b)) ? 0 - size : size;
}

static uint64_t power(struct reference_run *run, uint64_t base, struct datum exponent)
{
    if (is_negative(exponent)) {
        run->fault.trap = TRAP_NEGATIVE_EXPONENT;
        run->fault.value = exponent.bits;
    }
    uint64_t result = 1;
    for (int bit = 63; bit >= 0; bit--)
        result *= result * (exponent.bits >> bit & 1 ? base : 1);
    return result;
}

static uint64_t rotate(uint64_t value, uint64_t count, uint32_t width, bool left)
{
    uint64_t result = 0;
    count %= width;
    for (uint32_t bit = 0; bit < width; bit++)
        result |= (value >> bit & 1) << (left ? bit + count : bit + width - count) % width;
    return result;
}

static uint64_t recode_bcd(enum opcode opcode, uint64_t value)
{
    char digits[24];
    if (opcode == OP_TO_BCD) {
        snprintf(digits, sizeof digits, "%" PRIu64, value % UINT64_C(10000000000000000));
        return strtoull(digits, NULL, 16);
    }
    snprintf(digits, sizeof digits, "%" PRIx64, value);
    for (char *digit = digits; *digit; digit++)
        if (*digit > '9')
            *digit = '0';
    return strtoull(digits, NULL, 10);
}

static uint64_t integer_result(struct reference_run *run, enum opcode opcode, struct datum a,
                               struct datum b)
{
    const uint32_t width = 8 * scalar_size(a.scalar);
    /* clang-format off */
    switch (opcode) {
    case OP_ADD: return a.bits + b.bits;
    case OP_SUB: return a.bits - b.bits;
    case OP_MUL: return a.bits * b.bits;
    case OP_DIV: case OP_MOD: return divide(run, opcode, a, b);
    case OP_POW: return power(run, a.bits, b);
    case OP_NEG: return 0 - a.bits;
    case OP_ABS: return magnitude(a);
    case OP_AND: return a.bits & b.bits;
    case OP_OR: return a.bits | b.bits;
    case OP_XOR: return a.bits ^ b.bits;
    case OP_SHL: return b.bits < width ? a.bits << b.bits : 0;
    case OP_SHR: return b.bits < width ? a.bits >> b.bits : 0;
    case OP_ROL: case OP_ROR: return rotate(a.bits, b.bits, width, opcode == OP_ROL);
    case OP_FROM_BCD: case OP_TO_BCD: return recode_bcd(opcode, a.bits);
    default: return unknown(opcode);
    }
    /* clang-format on */
}

static uint64_t compute(struct reference_run *run, const struct instruction *instruction,
                        const struct datum *operands)
{
    const enum opcode opcode = instruction->opcode;
    const enum scalar type = instruction->type;
    const struct datum a = operands[1];
    const struct datum b = operands[2];
    /* clang-format off */
    switch (opcode) {
    case OP_EQ: return equal(a, b);
    case OP_NE: return !equal(a, b);
    case OP_LT: return less(a, b);
    case OP_LE: return less(a, b) || equal(a, b);
    case OP_MIN: return is_nan(a) || less(b, a) ? b.bits : a.bits;
    case OP_MAX: return is_nan(a) || less(a, b) ? b.bits : a.bits;
    case OP_LIMIT: return limit(a, b, operands[3]);
    case OP_TO_REAL: return to_real(type, a);
    case OP_ROUND: case OP_SATURATE: return to_integer(run, opcode, type, reference_real(a));
    default: break;
    }
    /* clang-format on */
    if (scalar_is_integer(type))
        return integer_result(run, opcode, a, b);
    return reference_real_bits(
        type, real_result(opcode, type == SCALAR_F32, reference_real(a), reference_real(b)));
}

uint64_t reference_compute(struct reference_run *run, const struct instruction *instruction,
                           const struct datum *operands)
{
    const struct datum result = {.scalar = operands[0].scalar,
                                 .bits = compute(run, instruction, operands)};
    return is_nan(result) ? reference_real_bits(result.scalar, NAN) : result.bits;
}
