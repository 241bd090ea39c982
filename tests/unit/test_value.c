#include <stdlib.h>

#include "base/bytes.h"
#include "base/text.h"
#include "model/symbols/value.h"
#include "suite.h"
#include "type_table.h"

enum {
    CELL_BYTES = 16,
    UNTOUCHED = 0xAA,
};

static struct program *program;

static const struct data_type special_types[] = {
    {"WideInt", DATA_INT, .size = 8},
    {"WideBool", DATA_BOOL, .size = 8},
    {"WideReal", DATA_REAL, .size = 8},
    {"Millis", DATA_TIME, .size = 4, .tick_ns = NS_PER_MS},
    {"LongMillis", DATA_LTIME, .size = 8, .tick_ns = NS_PER_MS},
    {"Seconds", DATA_DT, .size = 4, .tick_ns = NS_PER_SECOND},
    {"LongSeconds", DATA_LDT, .size = 8, .tick_ns = NS_PER_SECOND},
    {"STRING[7]", DATA_STRING, .size = 12, .high = 7},
    {"WSTRING[3]", DATA_WSTRING, .size = 8, .high = 3},
    {"Percent", DATA_SUBRANGE, .size = 2, .element = DATA_INT, .low = -5, .high = 100},
    {"Slot", DATA_SUBRANGE, .size = 1, .element = DATA_USINT, .low = 1, .high = 200},
};

/* An elementary type's index is its kind. */
static void set_up(void)
{
    program = program_create();
    ck_assert_ptr_nonnull(program);
    for (enum data_kind kind = DATA_BOOL; kind <= DATA_WCHAR; kind++)
        table_elementary(program, kind);
    table_elementary(program, DATA_POINTER);
    for (size_t i = 0; i < COUNT_OF(special_types); i++)
        table_type(program, special_types[i]);
    table_with_members(program,
                       (struct data_type){"Colour", DATA_ENUM, .size = 4, .element = DATA_INT},
                       (struct data_member[]){{"Red", .value = -1}, {"Green", .value = 5}, {0}});
}

static void tear_down(void)
{
    program_destroy(program);
}

static struct variable of_type(const char *name)
{
    uint32_t i = 0;
    while (strcmp(program->types.items[i].name, name) != 0)
        ck_assert_uint_lt(++i, program->types.count);
    return (struct variable){.type = &program->types.items[i]};
}

static void assert_prints(struct variable variable, const void *bytes, enum value_style style,
                          const char *expected)
{
    char *text = value_format(program, &variable, bytes, style);
    ck_assert_str_eq(text, expected);
    free(text);
}

static uint64_t parse(struct variable variable, const char *text, uint8_t bytes[CELL_BYTES])
{
    memset(bytes, UNTOUCHED, CELL_BYTES);
    struct error error = {0};
    const bool read = value_parse(program, &variable, text, bytes, &error);
    ck_assert_msg(read, "%s", error.message);
    ck_assert_uint_eq(bytes[variable.type->size], UNTOUCHED);
    return bytes_load(bytes, variable.type->size < 8 ? variable.type->size : 8);
}

static const struct {
    const char *type;
    const char *typed;
    const char *printed;
    uint64_t bits; /* the first eight bytes */
} values[] = {
    {"BOOL", " true\n", "TRUE", 1},
    {"BOOL", "bool#0", "FALSE", 0},
    {"WideBool", "1", "TRUE", 1},
    {"SINT", "-128", "-128", 0x80},
    {"INT", "int#-16#10", "-16", 0xFFF0},
    {"DINT", "INT#+1_000", "1000", 1000},
    {"LINT", "-9223372036854775808", "-9223372036854775808", UINT64_C(1) << 63},
    {"USINT", "-0", "0", 0},
    {"UINT", "8#17", "15", 15},
    {"UDINT", "0xFFffFFff", "4294967295", UINT32_MAX},
    {"ULINT", "18446744073709551615", "18446744073709551615", UINT64_MAX},
    {"WideInt", "-2", "-2", UINT64_MAX - 1},
    {"BYTE", "2#1010_0101", "16#A5", 0xA5},
    {"WORD", "255", "16#00FF", 255},
    {"DWORD", "dword#16#abcd", "16#0000ABCD", 0xABCD},
    {"LWORD", "1", "16#0000000000000001", 1},
    {"REAL", "REAL#123_456.0", "123456", 0x47F12000},
    {"REAL", "-INF", "-inf", 0xFF800000},
    {"WideReal", "1e-1", "0.1", 0x3DCCCCCD},
    {"LREAL", "real#6.5", "6.5", 0x401A000000000000},
    {"TIME", "10ms", "T#10ms", 10000000},
    {"TIME", "t#1500us", "T#1.5ms", 1500000},
    {"LTIME", "T#0.25s", "LTIME#250ms", 250000000},
    {"Millis", "Millis#-1s", "T#-1000ms", 0xFFFFFC18},
    {"DATE", "1970-01-02", "D#1970-01-02", NS_PER_DAY},
    {"LDATE", "D#1970-01-01", "LDATE#1970-01-01", 0},
    {"TOD", "0:0:1", "TOD#00:00:01", NS_PER_SECOND},
    {"LTOD", "0:0:0.5", "LTOD#00:00:00.5", NS_PER_SECOND / 2},
    {"LDT", "1970-01-01 00:01", "LDT#1970-01-01-00:01:00", 60 * NS_PER_SECOND},
    {"Seconds", "2106-02-07-06:28:15", "DT#2106-02-07-06:28:15", UINT32_MAX},
    {"POINTER", "null", "NULL", 0},
    {"POINTER", "43981", "16#0000ABCD", 0xABCD},
    {"Colour", "colour#RED", "Red", UINT32_MAX},
    {"Colour", "Colour.Green", "Green", 5},
    {"Colour", "5", "Green", 5},
    {"Percent", "Percent#-5", "-5", 0xFFFB},
    {"Slot", "200", "200", 200},
    {"CHAR", "\u00E9", "'\u00E9'", 0xE9},
    {"CHAR", "'", "'$''", '\''},
    {"CHAR", "CHAR#'$00'", "'$00'", 0},
    {"WCHAR", "'\u20AC'", "\"\u20AC\"", 0x20AC},
    {"STRING[7]", "", "''", 0},
    {"STRING[7]", " a", "' a'", 0x6120},
    {"STRING[7]", "it's $5", "'it$'s $$5'", 0x35242073277469},
    {"STRING[7]", "'$n$t$01$9d$R$p'", "'$L$T$01$9D$R$P'", 0x0C0D9D01090A},
    {"STRING[7]", "'\u20AC$9f'", "'\u20AC\u0178'", 0x9F80},
    {"STRING[7]", "STRING#\"$\"\"", "'\"'", '"'},
    {"WSTRING[3]", "\U0001F600\"", "\"\U0001F600$\"\"", 0x22DE00D83D},
    {"WSTRING[3]", "\"$DC00$0001$D800\"", "\"$DC00$0001$D800\"", 0xD8000001DC00},
};

START_TEST(reads_what_people_type_and_what_it_prints)
{
    const struct variable variable = of_type(values[_i].type);
    uint8_t bytes[CELL_BYTES];
    ck_assert_uint_eq(parse(variable, values[_i].typed, bytes), values[_i].bits);
    assert_prints(variable, bytes, VALUE_LITERAL, values[_i].printed);
    ck_assert_uint_eq(parse(variable, values[_i].printed, bytes), values[_i].bits);
}
END_TEST

static const char *const refused[][3] = {
    {"BOOL", "2", "'2' is not a valid BOOL: expected TRUE, FALSE, 1 or 0"},
    {"INT", "32768", "'32768' does not fit INT: its range is -32768..32767"},
    {"WideInt", "16#FFFF", "-32768..32767"},
    {"LINT", "9223372036854775808", "-9223372036854775808..9223372036854775807"},
    {"ULINT", "18446744073709551616", "0..18446744073709551615"},
    {"ULINT", "-1", "0..18446744073709551615"},
    {"INT", "", "a whole number"},
    {"INT", "1.5", "a whole number"},
    {"INT", "REAL#1", "a whole number"},
    {"INT", "SINT#300", "not a valid INT"},
    {"Percent", "101", "does not fit Percent: its range is -5..100"},
    {"Percent", "-6", "-5..100"},
    {"Slot", "0", "1..200"},
    {"REAL", "1e39", "does not fit REAL: its range is -3.4028235e38..3.4028235e38"},
    {"LREAL", "-1e309", "e308"},
    {"REAL", "1,5", "expected a number"},
    {"REAL", "1_.5", "expected a number"},
    {"TIME", "10", "a unit is missing"},
    {"TIME", "TIME#T#1s", "not a valid duration"},
    {"Millis", "1.5ms", "is too fine for Millis: it counts in steps of 1ms"},
    {"Millis", "25d", "T#-2147483648ms..T#2147483647ms"},
    {"Seconds", "1969-12-31-23:59:59", "DT#1970-01-01-00:00:00..DT#2106-02-07-06:28:15"},
    {"Colour", "Blue", "'Blue' is not a valid Colour: expected one of Red, Green"},
    {"Colour", "3", "Red, Green"},
    {"Colour", "18446744073709551615", "Red, Green"},
    {"CHAR", "''", "one character"},
    {"CHAR", "ab", "it holds 1 character"},
    {"WCHAR", "\U0001F600", "too long"},
    {"STRING[7]", "12345678", "is too long for STRING[7]: it holds 7 characters"},
    {"STRING[7]", "\u03A9", "Windows-1252"},
    {"STRING[7]", "a\xFF", "not valid UTF-8"},
    {"STRING[7]", "'a$00'", "zero character"},
    {"STRING[7]", "'a$'", "2 hex digits"},
    {"WSTRING[3]", "\"$41\"", "4 hex digits"},
    {"WSTRING[3]", "ab\U0001F600", "it holds 3 characters"},
};

START_TEST(refuses_and_leaves_the_bytes_alone)
{
    const struct variable variable = of_type(refused[_i][0]);
    uint8_t bytes[CELL_BYTES];
    memset(bytes, UNTOUCHED, sizeof bytes);
    struct error error;
    ck_assert(!value_parse(program, &variable, refused[_i][1], bytes, &error));
    assert_contains(error.message, refused[_i][2]);
    for (size_t i = 0; i < sizeof bytes; i++)
        ck_assert_uint_eq(bytes[i], UNTOUCHED);
}
END_TEST

static const struct {
    const char *type;
    uint64_t bits;
    const char *printed;
} odd_cells[] = {
    {"WideBool", 0x1000000, "TRUE"},
    {"WideBool", 0x100000000, "FALSE"},
    {"WideInt", 0xFFFF, "-1"},
    {"Colour", 0xFFF9, "-7"},
    {"REAL", 0x7FC00001, "NaN"},
    {"LongMillis", INT64_MAX, "LTIME#9223372036854775807ms"},
    {"LongSeconds", UINT64_C(1) << 63, "LDT#-9223372036854775808*1000000000ns"},
};

START_TEST(prints_whatever_memory_holds)
{
    assert_prints(of_type(odd_cells[_i].type), &odd_cells[_i].bits, VALUE_LITERAL,
                  odd_cells[_i].printed);
}
END_TEST

START_TEST(plain_text_escapes_only_control_characters)
{
    const struct variable text = of_type("STRING[7]");
    assert_prints(text, "it's $5 and on", VALUE_PLAIN_TEXT, "'it's $5'");
    assert_prints(text, "\x1B\n\0after it.", VALUE_PLAIN_TEXT, "'$1B$L'");
}
END_TEST

START_TEST(a_bit_stands_alone)
{
    struct variable bit = of_type("BOOL");
    bit.flags = VARIABLE_BIT;
    bit.bit = 5;
    uint8_t bytes[CELL_BYTES];
    ck_assert_uint_eq(parse(bit, "TRUE", bytes), 0x20);
    assert_prints(bit, bytes, VALUE_LITERAL, "TRUE");
    assert_prints(bit, "\xDF", VALUE_LITERAL, "FALSE");
}
END_TEST

START_TEST(every_wide_character_is_printable_and_reads_back)
{
    const struct variable variable = of_type("WCHAR");
    for (uint32_t code = 0; code <= UINT16_MAX; code++) {
        uint8_t bytes[2];
        bytes_store(bytes, sizeof bytes, code);
        char *text = value_format(program, &variable, bytes, VALUE_LITERAL);
        bytes[0] ^= 1;
        struct error error;
        if (!text_is_printable(text, strlen(text)) ||
            !value_parse(program, &variable, text, bytes, &error) || bytes_load(bytes, 2) != code)
            ck_abort_msg("%04X does not survive", code);
        free(text);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, reads_what_people_type_and_what_it_prints, 0, COUNT_OF(values));
    tcase_add_loop_test(tests, refuses_and_leaves_the_bytes_alone, 0, COUNT_OF(refused));
    tcase_add_loop_test(tests, prints_whatever_memory_holds, 0, COUNT_OF(odd_cells));
    tcase_add_test(tests, plain_text_escapes_only_control_characters);
    tcase_add_test(tests, a_bit_stands_alone);
    tcase_add_test(tests, every_wide_character_is_printable_and_reads_back);
}
