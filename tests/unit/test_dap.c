/* Tests the debug adapter's framing, decoding and mapping of paths. */
#include <stdlib.h>

#include "base/vector.h"
#include "suite.h"
#include "tools/dap/paths.h"
#include "tools/dap/wire.h"

START_TEST(a_message_is_framed_only_when_whole)
{
    json_t *message = json_pack("{s:i, s:s, s:s, s:{s:s}}", "seq", 7, "type", "request", "command",
                                "evaluate", "arguments", "expression", "'\xC3\xA9'");
    char *text = dap_encode(message);
    struct dap_frame frame;
    struct error error;
    for (size_t size = 0; size < strlen(text); size++)
        ck_assert_int_eq(dap_find_frame(text, size, &frame, &error), DAP_INCOMPLETE);
    ck_assert_int_eq(dap_find_frame(text, strlen(text), &frame, &error), DAP_FRAMED);
    struct dap_request request;
    ck_assert(dap_decode_request(text + frame.body_at, frame.body_size, &request, &error));
    ck_assert(json_equal(request.message, message));
    ck_assert_int_eq(request.seq, 7);
    ck_assert_str_eq(request.command, "evaluate");
    json_decref(request.message);
    json_decref(message);
    free(text);
}
END_TEST

START_TEST(a_header_is_read_or_refused_with_the_cause)
{
    static const char *const cases[][2] = {
        {"\r\n\r\n", "no ':'"},
        {"Content-Type: x\r\n\r\n", "lacks Content-Length"},
        {"Content-Length:\r\n\r\n", "must be a number"},
        {"Content-Length: 4194305\r\n\r\n", "must be a number"},
        {"Content-Length: 99999999999999999999\r\n\r\n", "must be a number"},
    };
    struct dap_frame frame;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ck_assert_int_eq(dap_find_frame(cases[i][0], strlen(cases[i][0]), &frame, &error),
                         DAP_GARBLED);
        assert_contains(error.message, cases[i][1]);
    }
    static const char endless[DAP_MAX_HEADER];
    ck_assert_int_eq(dap_find_frame(endless, sizeof endless, &frame, &error), DAP_GARBLED);
    static const char two[] = "Other: 1\r\ncontent-length: 2\r\n\r\n{}Content-";
    ck_assert_int_eq(dap_find_frame(two, sizeof two - 1, &frame, &error), DAP_FRAMED);
    ck_assert_str_eq(two + frame.body_at + frame.body_size, "Content-");
}
END_TEST

START_TEST(only_a_request_is_decoded)
{
    static const char *const bodies[] = {"", "[]", "{\"type\":\"event\",\"command\":\"x\"}",
                                         "{\"type\":\"request\",\"command\":1}"};
    struct dap_request request;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(bodies); i++) {
        ck_assert(!dap_decode_request(bodies[i], strlen(bodies[i]), &request, &error));
        json_decref(request.message);
    }
}
END_TEST

START_TEST(an_editors_path_finds_the_most_alike)
{
    json_t *files = json_pack("[s, s, s, s]", "a/io.st", "b/io.st", "./main.st", "lib/main.st");
    struct error error;
    ck_assert_str_eq(dap_paths_match(files, "/home/line/b/io.st", &error), "b/io.st");
    ck_assert_str_eq(dap_paths_match(files, "C:\\line\\a\\io.st", &error), "a/io.st");
    ck_assert_str_eq(dap_paths_match(files, "/home/line/lib/main.st", &error), "lib/main.st");
    ck_assert_str_eq(dap_paths_match(files, "/home/line/main.st", &error), "./main.st");
    ck_assert_ptr_null(dap_paths_match(files, "/home/c/io.st", &error));
    assert_contains(error.message, "a/io.st or its b/io.st");
    ck_assert_ptr_null(dap_paths_match(files, "/home/a/radio.st", &error));
    json_decref(files);
}
END_TEST

START_TEST(a_containers_file_is_found_under_the_root)
{
    static const char *const files[] = {"bench/pid.st", "/elsewhere/bench/pid.st", "./bench/pid.st",
                                        "pid.st"};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        char *path = dap_paths_find("tests", files[i]);
        ck_assert_pstr_eq(path, "tests/bench/pid.st");
        free(path);
    }
    ck_assert_ptr_null(dap_paths_find("tests", "p?d.st"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_message_is_framed_only_when_whole);
    tcase_add_test(tests, a_header_is_read_or_refused_with_the_cause);
    tcase_add_test(tests, only_a_request_is_decoded);
    tcase_add_test(tests, an_editors_path_finds_the_most_alike);
    tcase_add_test(tests, a_containers_file_is_found_under_the_root);
}
