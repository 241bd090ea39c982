#include "base/literal.h"
#include "base/vector.h"
#include "seeded.h"
#include "suite.h"

static const struct {
    const char *text;
    enum literal_status status;
    struct literal_integer value;
} integers[] = {
    {"+1_000", LITERAL_OK, {1000, false}},
    {"-0", LITERAL_OK, {0, false}},
    {"-2#1_01", LITERAL_OK, {5, true}},
    {"8#777", LITERAL_OK, {511, false}},
    {"16#_fF", LITERAL_OK, {255, false}},
    {"16#0FFFFFFFFFFFFFFFF", LITERAL_OK, {UINT64_MAX, false}},
    {"16#10000000000000000", .status = LITERAL_TOO_LARGE},
    {"184467440737095516160", .status = LITERAL_TOO_LARGE},
    {"184467440737095516160x", .status = LITERAL_MALFORMED},
    {"", .status = LITERAL_MALFORMED},
    {"-", .status = LITERAL_MALFORMED},
    {"_1", .status = LITERAL_MALFORMED},
    {"1_", .status = LITERAL_MALFORMED},
    {"1A", .status = LITERAL_MALFORMED},
    {"2#2", .status = LITERAL_MALFORMED},
    {"3#1", .status = LITERAL_MALFORMED},
    {"16#", .status = LITERAL_MALFORMED},
    {"16#-1", .status = LITERAL_MALFORMED},
};

START_TEST(reads_integers)
{
    struct literal_integer value = {0};
    const char *text = integers[_i].text;
    ck_assert_int_eq(literal_parse_integer(text, strlen(text), &value), integers[_i].status);
    ck_assert_uint_eq(value.magnitude, integers[_i].value.magnitude);
    ck_assert(value.negative == integers[_i].value.negative);
}
END_TEST

START_TEST(knows_the_limits_of_each_size)
{
    const size_t size = (size_t)_i;
    const uint64_t half = UINT64_C(1) << (size * 8 - 1);
    ck_assert(literal_integer_fits((struct literal_integer){half, true}, size, true));
    ck_assert(!literal_integer_fits((struct literal_integer){half + 1, true}, size, true));
    ck_assert(literal_integer_fits((struct literal_integer){half - 1, false}, size, true));
    ck_assert(!literal_integer_fits((struct literal_integer){half, false}, size, true));
    ck_assert(literal_integer_fits((struct literal_integer){half * 2 - 1, false}, size, false));
    ck_assert(!literal_integer_fits((struct literal_integer){1, true}, size, false));
}
END_TEST

static const struct {
    const char *text;
    bool wide;
    size_t size;
    uint32_t character;
} characters[] = {
    {"ab", false, 1, 'a'},      {"\u20AC", false, 3, 0x20AC}, {"$$$", false, 2, '$'},
    {"$'", false, 2, '\''},     {"$n", true, 2, '\n'},        {"$20AC", false, 3, ' '},
    {"$20ac", true, 5, 0x20AC}, {"$20A", true, 0, 0},         {"$", false, 0, 0},
    {"$1_", false, 0, 0},       {"\xC3", false, 0, 0},
};

START_TEST(decodes_characters)
{
    const char *text = characters[_i].text;
    uint32_t character = 0;
    struct error error = {0};
    const size_t size =
        literal_decode_character(text, strlen(text), characters[_i].wide, &character, &error);
    ck_assert_uint_eq(size, characters[_i].size);
    ck_assert_uint_eq(character, characters[_i].character);
    ck_assert((size == 0) == (error.message[0] != '\0'));
}
END_TEST

START_TEST(scans_the_longest_start_that_is_an_integer)
{
    static const char *const pieces[] = {"-", "+", "0",   "1",  "7",   "9", "f", "G",         "_",
                                         "#", "6", "16#", "2#", "10#", " ", "8", "1844674407"};
    uint64_t seed = 0;
    for (int turn = 0; turn < 100000; turn++) {
        char text[80];
        size_t length = 0;
        for (uint32_t count = seeded_below(&seed, 8); count > 0; count--)
            for (const char *at = pieces[seeded_below(&seed, COUNT_OF(pieces))]; *at; at++)
                text[length++] = *at;
        struct literal_integer wanted = {0};
        size_t end = length;
        while (end > 0 && literal_parse_integer(text, end, &wanted) == LITERAL_MALFORMED)
            end--;
        const struct literal_integer found = literal_scan_integer(text, length);
        if (found.magnitude != wanted.magnitude || found.negative != wanted.negative)
            ck_abort_msg("%.*s is misread", (int)length, text);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, scans_the_longest_start_that_is_an_integer);
    tcase_add_loop_test(tests, reads_integers, 0, COUNT_OF(integers));
    tcase_add_loop_test(tests, knows_the_limits_of_each_size, 1, 9);
    tcase_add_loop_test(tests, decodes_characters, 0, COUNT_OF(characters));
}
