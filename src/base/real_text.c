#include "base/real_text.h"

#include <assert.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

enum {
    BIG_LIMBS = 40, /* 10^324 times a double's significand, with room to spare */
    /* No point halfway between two doubles has more than 768 significant digits. */
    DECISIVE_DIGITS = 780,
    EXPONENT_DIGITS = 4,
    EXPONENT_LIMIT = 9999, /* past this, any kept digits give zero or infinity */
};

/* A big unsigned integer, with its lowest limb first. Limbs from `count` on are zero. */
struct big {
    size_t count;
    uint32_t limbs[BIG_LIMBS];
};

static void big_multiply(struct big *big, uint32_t factor)
{
    uint64_t carry = 0;
    for (size_t i = 0; i < big->count; i++, carry >>= 32) {
        carry += (uint64_t)big->limbs[i] * factor;
        big->limbs[i] = (uint32_t)carry;
    }
    if (carry != 0) {
        assert(big->count < BIG_LIMBS);
        big->limbs[big->count++] = (uint32_t)carry;
    }
}

/* Returns value x 2^twos x 10^tens. A negative exponent is treated as 0. */
static struct big big_make(uint64_t value, int twos, int tens)
{
    struct big big = {.count = 2, .limbs = {(uint32_t)value, (uint32_t)(value >> 32)}};
    for (; twos > 0; twos -= 31)
        big_multiply(&big, UINT32_C(1) << (twos < 31 ? twos : 31));
    for (; tens >= 9; tens -= 9)
        big_multiply(&big, 1000000000);
    for (; tens > 0; tens--)
        big_multiply(&big, 10);
    return big;
}

static size_t big_longer(const struct big *a, const struct big *b)
{
    return a->count > b->count ? a->count : b->count;
}

static int big_compare(const struct big *a, const struct big *b)
{
    for (size_t i = big_longer(a, b); i-- > 0;)
        if (a->limbs[i] != b->limbs[i])
            return a->limbs[i] < b->limbs[i] ? -1 : 1;
    return 0;
}

static int big_compare_sum(const struct big *a, const struct big *b, const struct big *other)
{
    struct big sum = {.count = big_longer(a, b) + 1};
    assert(sum.count <= BIG_LIMBS);
    uint64_t carry = 0;
    for (size_t i = 0; i < sum.count; i++, carry >>= 32) {
        carry += (uint64_t)a->limbs[i] + b->limbs[i];
        sum.limbs[i] = (uint32_t)carry;
    }
    return big_compare(&sum, other);
}

static void big_subtract(struct big *big, const struct big *smaller)
{
    uint64_t borrow = 0;
    for (size_t i = 0; i < big->count; i++) {
        const uint64_t difference = (uint64_t)big->limbs[i] - smaller->limbs[i] - borrow;
        big->limbs[i] = (uint32_t)difference;
        borrow = difference >> 63;
    }
}

/* The rounding interval of a real. The real is remainder / scale x 10^point, and every number from
 * `below` under `remainder` to `above` over it parses to that same real. Digits are generated from
 * the interval by the free-format method of Steele and White. */
struct interval {
    struct big remainder;
    struct big scale;
    struct big below;
    struct big above;
    bool closed; /* the interval includes its ends, as ties round to an even significand */
    int point;
};

static bool reaches_up(const struct interval *interval)
{
    const int order = big_compare_sum(&interval->remainder, &interval->above, &interval->scale);
    return order > 0 || (order == 0 && interval->closed);
}

static bool reaches_down(const struct interval *interval)
{
    const int order = big_compare(&interval->remainder, &interval->below);
    return order < 0 || (order == 0 && interval->closed);
}

static struct interval interval_around(double value, bool single)
{
    const int precision = single ? FLT_MANT_DIG : DBL_MANT_DIG;
    const int lowest = single ? FLT_MIN_EXP : DBL_MIN_EXP;
    int magnitude = 0;
    /* At a power of two, the next lower real is half as far away as the next higher one. */
    const bool is_asymmetric = frexp(value, &magnitude) == 0.5 && magnitude > lowest;
    const int exponent = (magnitude > lowest ? magnitude : lowest) - precision;
    const uint64_t significand = (uint64_t)ldexp(value, -exponent);
    const int twos = exponent - 2;
    /* An estimate that is never too high. */
    const int tens = (int)floor((magnitude - 1) * 0.30102999566398120);
    struct interval interval = {
        .remainder = big_make(significand * 4, twos, -tens),
        .scale = big_make(1, -twos, tens),
        .below = big_make(is_asymmetric ? 1 : 2, twos, -tens),
        .above = big_make(2, twos, -tens),
        .closed = significand % 2 == 0,
        .point = tens,
    };
    for (; reaches_up(&interval); interval.point++)
        big_multiply(&interval.scale, 10);
    return interval;
}

static int shortest_digits(struct interval *interval, char digits[DBL_DECIMAL_DIG])
{
    for (int count = 0;;) {
        big_multiply(&interval->remainder, 10);
        big_multiply(&interval->below, 10);
        big_multiply(&interval->above, 10);
        char digit = '0';
        for (; big_compare(&interval->remainder, &interval->scale) >= 0; digit++)
            big_subtract(&interval->remainder, &interval->scale);
        const bool down = reaches_down(interval);
        const bool up = reaches_up(interval);
        /* If either digit will do, take the nearer, and on a tie the higher, as Rust does. */
        if (up && (!down || big_compare_sum(&interval->remainder, &interval->remainder,
                                            &interval->scale) >= 0))
            digit++;
        assert(count < DBL_DECIMAL_DIG);
        digits[count++] = digit;
        if (down || up)
            return count;
    }
}

static size_t write_positive(double value, bool single, char *out)
{
    struct interval interval = interval_around(value, single);
    char digits[DBL_DECIMAL_DIG];
    const int count = shortest_digits(&interval, digits);
    const int point = interval.point;
    size_t length = 0;
    for (int i = point > 0 ? 0 : point - 1; i < count || i < point; i++) {
        if (i == point)
            out[length++] = '.';
        out[length++] = (char)(i >= 0 && i < count ? digits[i] : '0');
    }
    out[length] = '\0';
    return length;
}

static size_t write_word(const char *word, char *out)
{
    const size_t length = strlen(word);
    memcpy(out, word, length + 1);
    return length;
}

size_t real_text_format(double value, bool single, char out[REAL_TEXT_MAX])
{
    if (isnan(value))
        return write_word("NaN", out);
    const size_t sign = write_word(signbit(value) ? "-" : "", out);
    const double magnitude = single ? (float)fabs(value) : fabs(value);
    if (isinf(magnitude) || magnitude == 0)
        return sign + write_word(magnitude == 0 ? "0" : "inf", out + sign);
    return sign + write_positive(magnitude, single, out + sign);
}

/* The number digits x 10^exponent, prepared for strtod. The text has a bounded length and no
 * decimal point, so the locale cannot change its meaning. */
struct decimal {
    char digits[DECISIVE_DIGITS + sizeof "1e-" + EXPONENT_DIGITS];
    size_t count;
    int64_t exponent;
    bool dropped; /* a digit other than 0 did not fit */
};

static bool is_digit(const char *at, const char *end)
{
    return at < end && text_is_digit(*at);
}

static bool take_minus(const char **at, const char *end)
{
    return *at < end && (**at == '-' || **at == '+') && *(*at)++ == '-';
}

static size_t take_digits(const char **at, const char *end, struct decimal *decimal)
{
    const char *start = *at;
    for (; is_digit(*at, end); (*at)++) {
        if (decimal->count == DECISIVE_DIGITS) {
            decimal->exponent++;
            decimal->dropped |= **at != '0';
        } else if (decimal->count > 0 || **at != '0') {
            decimal->digits[decimal->count++] = **at;
        }
    }
    return (size_t)(*at - start);
}

static bool read_decimal(const char *at, const char *end, struct decimal *decimal)
{
    const size_t whole = take_digits(&at, end, decimal);
    size_t fraction = 0;
    if (at < end && *at == '.') {
        at++;
        fraction = take_digits(&at, end, decimal);
        decimal->exponent -= (int64_t)fraction;
    }
    if (at < end && text_lower(*at) == 'e') {
        at++;
        const bool negative = take_minus(&at, end);
        if (!is_digit(at, end))
            return false;
        int64_t exponent = 0;
        for (; is_digit(at, end); at++)
            if (exponent < INT64_MAX / 100)
                exponent = exponent * 10 + (*at - '0');
        decimal->exponent += negative ? -exponent : exponent;
    }
    return at == end && whole + fraction > 0;
}

static double round_decimal(struct decimal *decimal, bool single)
{
    /* Append one digit that stands for all dropped digits, so that a tie rounds as it would with
     * them. */
    char *out = decimal->digits + decimal->count;
    *out++ = decimal->dropped ? '1' : '0';
    const int64_t exponent = decimal->exponent - 1;
    *out++ = 'e';
    *out++ = exponent < 0 ? '-' : '+';
    long long size = llabs(exponent) < EXPONENT_LIMIT ? llabs(exponent) : EXPONENT_LIMIT;
    for (size_t i = EXPONENT_DIGITS; i-- > 0; size /= 10)
        out[i] = (char)('0' + size % 10);
    out[EXPONENT_DIGITS] = '\0';
    return single ? strtof(decimal->digits, NULL) : strtod(decimal->digits, NULL);
}

bool real_text_parse(const char *text, size_t length, bool single, double *value)
{
    const char *end = text + length;
    const bool negative = take_minus(&text, end);
    length = (size_t)(end - text);
    struct decimal decimal = {.count = 0};
    double magnitude = 0;
    if (text_is_name(text, length, "inf") || text_is_name(text, length, "infinity"))
        magnitude = INFINITY;
    else if (text_is_name(text, length, "nan"))
        magnitude = NAN;
    else if (read_decimal(text, end, &decimal))
        magnitude = round_decimal(&decimal, single);
    else
        return false;
    *value = negative ? -magnitude : magnitude;
    return true;
}
