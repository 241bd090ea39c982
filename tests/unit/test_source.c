/* Source files and the diagnostics that quote them. */
#include <stdlib.h>

#include "language/tree/diagnostics.h"
#include "suite.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static const struct {
    const char *bytes;
    size_t size;
    const char *text;
} encodings[] = {
    {BYTES(""), ""},
    {BYTES("a\r\nb\rc\n\r\n"), "a\nb\nc\n\n"},
    {BYTES("x\xC3\xA4"), "x\u00E4"},
    {BYTES("\xEF\xBB\xBFx\xC3\xA4"), "x\u00E4"},
    {BYTES("x\xE4\xC3\xA4"), "x\u00E4\u00E4"},
    {BYTES("x\xE4\xF6\xC3\xA4"), "x\u00E4\u00F6\u00C3\u00A4"},
    {BYTES("\xFF\xFEx\0\r\0\n\0\xAC\x20"), "x\n\u20AC"},
    {BYTES("\xFE\xFF\0x\xD8\x3D\xDE\x00"), "x\U0001F600"},
    {BYTES("\x80\x93\x9F"), "\u20AC\u201C\u0178"},
    {BYTES("x\r\n\x1A"), "x\n"},
    {BYTES("x\0y\0"), "xy"},
    {BYTES("\0x\0y"), "xy"},
    {BYTES("\xFF\xFE\x3D\xD8x\0y"), "\uFFFDx\uFFFD"},
};

static struct sources sources;
static struct diagnostics diagnostics = {.sources = &sources};

static void add(const char *path, const char *bytes, size_t size)
{
    struct error error;
    ck_assert(sources_add(&sources, path, (const uint8_t *)bytes, size, &error));
}

static void release(void)
{
    diagnostics_free(&diagnostics);
    sources_free(&sources);
}

static char *print(bool colour)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    ck_assert_ptr_nonnull(out);
    diagnostics_print(&diagnostics, out, colour);
    fclose(out);
    return text;
}

static void assert_prints(bool colour, const char *expected)
{
    char *text = print(colour);
    ck_assert_str_eq(text, expected);
    free(text);
}

START_TEST(decodes)
{
    add("a.st", encodings[_i].bytes, encodings[_i].size);
    ck_assert_str_eq(sources.files.items[0].text, encodings[_i].text);
    ck_assert_uint_eq(sources.files.items[0].size, strlen(encodings[_i].text));
}
END_TEST

START_TEST(refuses_too_much_source)
{
    uint8_t *bytes = calloc(SOURCE_MAX_BYTES, 1);
    ck_assert_ptr_nonnull(bytes);
    struct error error;
    add("a.st", BYTES("x"));
    ck_assert(!sources_add(&sources, "b.st", bytes, SOURCE_MAX_BYTES, &error));
    assert_contains(error.message, "b.st: the sources are larger than 32 MiB");
    ck_assert_uint_eq(sources.files.count, 1);
    free(bytes);
}
END_TEST

START_TEST(counts_columns_in_characters)
{
    char latin1[1000];
    memset(latin1, '\xE4', sizeof latin1);
    latin1[100] = '\n';
    add("a.st", latin1, sizeof latin1);
    for (uint32_t i = 0; i < 900; i++) {
        const struct source_position position =
            sources_position(&sources, (struct span){0, 201 + 2 * i, 0});
        ck_assert(position.line == 2 && position.column == i + 1);
    }
    ck_assert_uint_eq(sources_position(&sources, (struct span){0, 200, 0}).line, 1);
}
END_TEST

START_TEST(prints_in_source_order)
{
    add("a.st", BYTES("one two\nthree\n"));
    add("b.st", BYTES("four"));
    diagnostics_error(&diagnostics, (struct span){SOURCE_NOWHERE, 0, 0}, "nowhere");
    diagnostics_warning(&diagnostics, WARNING_OVERLAP, (struct span){1, 4, 0}, "at the end");
    for (int i = 0; i < 2; i++) {
        diagnostics_error(&diagnostics, (struct span){0, 4, 9}, "over %d lines", 2);
        diagnostics_note(&diagnostics, (struct span){0, 8, 5}, "note %d", i);
    }
    assert_prints(false, "a.st:1:5: error: over 2 lines\n"
                         "    1 | one two\n"
                         "      |     ^~~\n"
                         "a.st:2:1: note: note 0\n"
                         "    2 | three\n"
                         "      | ^~~~~\n"
                         "b.st:1:5: warning: at the end [overlap]\n"
                         "    1 | four\n"
                         "      |     ^\n"
                         "error: nowhere\n"
                         "2 errors and 1 warning\n");
}
END_TEST

START_TEST(aligns_the_caret_and_disarms_controls)
{
    add("\033a.st", BYTES("a\t\u6F22\033\xC2\x9B\xE2\x80\x8F\0 \u5B57x;"));
    diagnostics_error(&diagnostics, (struct span){0, 13, 4}, "bad\n\033[2J\xFF");
    assert_prints(false, "?a.st:1:9: error: bad??[2J?\n"
                         "    1 | a   \u6F22???? \u5B57x;\n"
                         "      |            ^~~\n"
                         "1 error\n");
}
END_TEST

START_TEST(shows_part_of_a_long_line)
{
    char line[10000];
    memset(line, '-', sizeof line);
    line[5000] = 'x';
    add("a.st", line, sizeof line);
    diagnostics_error(&diagnostics, (struct span){0, 5000, 4000}, "here");
    char *text = print(false);
    const char *shown = strstr(text, "    1 | ...-");
    const char *marks = strstr(text, "-...\n      | ");
    ck_assert(shown && marks && strlen(text) < 400);
    marks += strlen("-...\n");
    ck_assert_int_eq(strchr(shown, 'x') - shown, strchr(marks, '^') - marks);
    free(text);
}
END_TEST

START_TEST(colours_on_request)
{
    add("a.st", BYTES("x"));
    assert_prints(true, "");
    diagnostics_error(&diagnostics, (struct span){0, 0, 1}, "bad");
    assert_prints(true, "\033[1ma.st:1:1:\033[0m \033[1;31merror:\033[0m bad\n"
                        "    1 | x\n"
                        "      | \033[1;32m^\033[0m\n"
                        "1 error\n");
}
END_TEST

START_TEST(counts_what_it_does_not_keep)
{
    const struct span nowhere = {.file = SOURCE_NOWHERE};
    for (int i = 0; i < 150; i++)
        diagnostics_error(&diagnostics, nowhere, "number %d", i);
    diagnostics_note(&diagnostics, nowhere, "dropped with its error");
    diagnostics_warning(&diagnostics, WARNING_OVERLAP, nowhere, "kept");
    diagnostics_out_of_memory(&diagnostics);
    char *text = print(false);
    assert_contains(text, "number 99\nwarning: kept [overlap]\nerror: out of memory\n"
                          "151 errors (100 shown) and 1 warning\n");
    free(text);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, release);
    tcase_add_loop_test(tests, decodes, 0, COUNT_OF(encodings));
    tcase_add_test(tests, refuses_too_much_source);
    tcase_add_test(tests, counts_columns_in_characters);
    tcase_add_test(tests, prints_in_source_order);
    tcase_add_test(tests, aligns_the_caret_and_disarms_controls);
    tcase_add_test(tests, shows_part_of_a_long_line);
    tcase_add_test(tests, colours_on_request);
    tcase_add_test(tests, counts_what_it_does_not_keep);
}
