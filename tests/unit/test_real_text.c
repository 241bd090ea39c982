#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/real_text.h"
#include "base/vector.h"
#include "seeded.h"
#include "suite.h"

static double parse(const char *text, bool single)
{
    double value = 0;
    ck_assert_msg(real_text_parse(text, strlen(text), single, &value), "refused %.60s", text);
    return value;
}

static const struct {
    double value;
    bool single;
    const char *text;
} formats[] = {
    {0.0, false, "0"},
    {-0.0, true, "-0"},
    {100, false, "100"},
    {-6.5, false, "-6.5"},
    {0.0015, false, "0.0015"},
    {0.1 + 0.2, false, "0.30000000000000004"},
    {0.1F, true, "0.1"},
    {0.1F, false, "0.10000000149011612"},
    {1e23, false, "100000000000000000000000"},
    {16777216, true, "16777216"},
    {FLT_MAX, true, "340282350000000000000000000000000000000"},
    {FLT_TRUE_MIN, true, "0.000000000000000000000000000000000000000000001"},
    {0x1p-44, false, "0.00000000000005684341886080802"}, /* shortest only from above */
    {0x1p-25, false, "0.000000029802322387695313"},      /* a tie goes up */
    {INFINITY, true, "inf"},
    {-INFINITY, false, "-inf"},
    {-NAN, false, "NaN"},
};

START_TEST(formats_as_rust_does)
{
    char text[REAL_TEXT_MAX];
    const size_t length = real_text_format(formats[_i].value, formats[_i].single, text);
    ck_assert_str_eq(text, formats[_i].text);
    ck_assert_uint_eq(length, strlen(text));
}
END_TEST

START_TEST(powers_of_two_and_their_neighbours_read_back)
{
    char text[REAL_TEXT_MAX];
    for (int exponent = -1074; exponent < DBL_MAX_EXP; exponent++) {
        const double power = ldexp(1, exponent);
        const double values[] = {nextafter(power, 0), -power, nextafter(power, INFINITY)};
        for (size_t i = 0; i < COUNT_OF(values); i++) {
            ck_assert_uint_lt(real_text_format(values[i], false, text), REAL_TEXT_MAX);
            ck_assert(parse(text, false) == values[i]);
            real_text_format((float)values[i], true, text);
            ck_assert(parse(text, true) == (float)values[i]);
        }
    }
}
END_TEST

START_TEST(reads_every_shape)
{
    ck_assert(parse("+1.", false) == 1);
    ck_assert(parse("-.5", false) == -0.5);
    ck_assert(parse("0012.5E+2", false) == 1250);
    ck_assert(signbit(parse("-0e99999999999999999999999", false)));
    ck_assert(parse("1e99999999999999999999999", false) == INFINITY);
    ck_assert(parse("1e-99999999999999999999999", false) == 0);
    ck_assert(parse("1e39", true) == INFINITY);
    ck_assert(parse("-InFiNiTy", false) == -INFINITY);
    ck_assert(isnan(parse("nAn", true)));
    double value = 0;
    ck_assert(real_text_parse("12345", 2, false, &value) && value == 12);
}
END_TEST

static const char *const refused[] = {"",       "-",     ".",   "e5",   ".e5", "1e",
                                      "1e+",    " 1",    "1 ",  "1,5",  "1_0", "0x10",
                                      "nan(1)", "infin", "--1", "1.2.3"};

START_TEST(refuses_other_text)
{
    double value = 7;
    ck_assert(!real_text_parse(refused[_i], strlen(refused[_i]), false, &value));
    ck_assert(value == 7);
}
END_TEST

START_TEST(rounds_once)
{
    /* Through a double this would land on the tie between two floats, and go down. */
    ck_assert(parse("16777217.0000000001", true) == 16777218);
    ck_assert(parse("16777217", true) == 16777216);
}
END_TEST

START_TEST(a_far_digit_still_counts)
{
    static char text[20100];
    snprintf(text, sizeof text, "9007199254740993.%020000d", 0);
    ck_assert(parse(text, false) == 9007199254740992.0);
    snprintf(text, sizeof text, "9007199254740993.%020000d", 1);
    ck_assert(parse(text, false) == 9007199254740994.0);
    snprintf(text, sizeof text, "0.%020000de20000", 25);
    ck_assert(parse(text, false) == 25);
    snprintf(text, sizeof text, "25%020000de-20000", 0);
    ck_assert(parse(text, true) == 25);
}
END_TEST

static double parse_with_libc(const char *text, bool single)
{
    return single ? strtof(text, NULL) : strtod(text, NULL);
}

static int significant_digits(const char *text)
{
    const char *first = text + strspn(text, "0.");
    int count = 0;
    int significant = 0;
    for (const char *at = first; *at; at++) {
        count += *at != '.';
        significant = *at > '0' ? count : significant;
    }
    return significant;
}

/* The magnitudes reach past both ends of what is computed in 64 bits. */
START_TEST(random_reals_get_the_fewest_digits_that_read_back)
{
    const bool single = _i == 1;
    uint64_t seed = 0;
    for (int turn = 0; turn < 40000; turn++) {
        const uint64_t bits = seeded_next(&seed) >> (11 + seeded_below(&seed, 50)) | 1;
        const double exact = ldexp((double)bits, (int)seeded_below(&seed, 160) - 100);
        const double value = single ? (float)exact : exact;
        char text[REAL_TEXT_MAX];
        char shorter[40];
        real_text_format(value, single, text);
        const int count = significant_digits(text);
        snprintf(shorter, sizeof shorter, "%.*e", count - 2, value);
        if (parse_with_libc(text, single) != value ||
            (count > 1 && parse_with_libc(shorter, single) == value))
            ck_abort_msg("%a is written as %s", value, text);
    }
}
END_TEST

START_TEST(random_decimals_round_as_in_the_c_library)
{
    const bool single = _i == 1;
    uint64_t seed = 0;
    for (int turn = 0; turn < 100000; turn++) {
        char text[40];
        const unsigned long long digits = seeded_next(&seed) >> seeded_below(&seed, 64);
        snprintf(text, sizeof text, "%llue%d", digits, (int)seeded_below(&seed, 52) - 26);
        double value = 0;
        if (!real_text_parse(text, strlen(text), single, &value) ||
            value != parse_with_libc(text, single))
            ck_abort_msg("%s is read as %a", text, value);
    }
}
END_TEST

/* For some of these texts the nearest double lies halfway between two floats. */
START_TEST(short_decimals_near_a_tie_round_once)
{
    for (int step = 0; step < 20000; step++) {
        char text[40];
        snprintf(text, sizeof text, "%.15g", 8 + ldexp(2 * step + 1, -21));
        double value = 0;
        if (!real_text_parse(text, strlen(text), true, &value) || value != strtof(text, NULL))
            ck_abort_msg("%s is read as %a", text, value);
    }
}
END_TEST

static const struct {
    const char *text;
    size_t length;
    double value;
} starts[] = {
    {"12.5 kg", 4, 12.5}, {"1e", 1, 1},      {"1.e+x", 2, 1},
    {"-2E3e4", 4, -2000}, {"1.5.2", 3, 1.5}, {"-infinit", 4, -INFINITY},
    {"-.e1", 0, 7},       {"", 0, 7},        {"Infinity!", 8, INFINITY},
};

START_TEST(scans_the_longest_start_that_is_a_number)
{
    double value = 7;
    ck_assert_uint_eq(real_text_scan(starts[_i].text, strlen(starts[_i].text), false, &value),
                      starts[_i].length);
    ck_assert(value == starts[_i].value);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, random_reals_get_the_fewest_digits_that_read_back, 0, 2);
    tcase_add_loop_test(tests, random_decimals_round_as_in_the_c_library, 0, 2);
    tcase_add_test(tests, short_decimals_near_a_tie_round_once);
    tcase_add_loop_test(tests, scans_the_longest_start_that_is_a_number, 0, COUNT_OF(starts));
    tcase_add_loop_test(tests, formats_as_rust_does, 0, COUNT_OF(formats));
    tcase_add_test(tests, powers_of_two_and_their_neighbours_read_back);
    tcase_add_test(tests, reads_every_shape);
    tcase_add_loop_test(tests, refuses_other_text, 0, COUNT_OF(refused));
    tcase_add_test(tests, rounds_once);
    tcase_add_test(tests, a_far_digit_still_counts);
}
