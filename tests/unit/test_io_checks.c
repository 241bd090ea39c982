/* Tests that nothing from outside stores a value that a variable's type cannot hold. The test acts
 * as the driver. */
#include <stdio.h>
#include <string.h>

#include "core/io/field_view.h"
#include "core/io/force.h"
#include "core/io/incoming_checks.h"
#include "core/io/io_host_parts.h"
#include "io_rig.h"
#include "suite.h"

#define MAIN(variables, body)                                                                    \
    "TYPE Mode : (Idle := 1, Busy := 5); Pair : STRUCT n : INT; gear : INT(0..10); END_STRUCT; " \
    "Either : UNION on : BOOL; all : WORD; END_UNION; Link : STRUCT at_ : POINTER TO INT; "      \
    "END_STRUCT; END_TYPE PROGRAM Main " variables " " body "; END_PROGRAM CONFIGURATION c "     \
    "RESOURCE r ON PLC TASK t(INTERVAL := T#10ms, PRIORITY := 1); PROGRAM p WITH t : Main; "     \
    "END_RESOURCE END_CONFIGURATION"
#define PROBE(ranges) "io: [{driver: probe, ranges: [" ranges "]}]\n"

static const struct {
    const char *type;
    uint64_t good;
    uint64_t bad;
    const char *cause;
} values[] = {
    {"INT(-3..10)", 0xFFFD, 500, "500 does not fit p.v, whose range is -3..10"},
    {"INT(-3..10)", 10, 0xFFFC, "-4 does not fit"},
    {"UDINT(1..4000000000)", 4000000000, 4000000001, "1..4000000000"},
    {"Mode", 5, 2, "2 does not fit p.v, which is of type Mode"},
    {"ARRAY[1..8] OF BOOL", 0x0100, 0x020000, "2 does not fit p.v[3]"},
    {"ARRAY[0..1] OF Pair", 0x0003FFFF0004FFFF, 0x000B000000000000, "p.v[1].gear"},
    {"STRING[3]", 0x434241, 0x44434241, "would not end"},
    {"STRING[3]", 0x44430041, 0x44434241, "would not end"},
    {"WSTRING[1]", 0x0041, 0x01000041, "would not end"},
    {"TOD", NS_PER_DAY - 1, NS_PER_DAY, "of type TOD"},
    {"TOD", 1, UINT64_MAX, "-1 does not fit"},
    {"DATE", NS_PER_DAY, NS_PER_DAY + 1, "of type DATE"},
    {"Link", 0, 64, "p.v.at_ is a pointer"},
};

static void open_with_value(size_t index, char area, const char *yaml)
{
    char source[1024];
    snprintf(source, sizeof source,
             MAIN("VAR v AT %%%cL0 : %s; all : LWORD; health : INT; END_VAR", "all := %%%cL0"),
             area, values[index].type, area);
    io_rig_open(source, yaml);
}

static void assert_memory(uint64_t expected)
{
    char text[32];
    snprintf(text, sizeof text, "16#%016llX", (unsigned long long)expected);
    io_rig_assert_variable("p.all", text);
}

static void assert_refused(bool is_accepted, const char *cause)
{
    ck_assert(!is_accepted);
    assert_contains(io_rig.host->refusal(io_rig.host), cause);
}

static struct driver_status first_driver_status(void)
{
    struct driver_status status;
    io_host_driver_status(io_rig.io_host, 0, &status);
    return status;
}

START_TEST(a_write_by_address_must_fit)
{
    open_with_value((size_t)_i, 'M', PROBE("{at: ML0, use: both}"));
    ck_assert(io_rig_write(0, 0, 1, values[_i].good));
    assert_refused(io_rig_write(0, 0, 1, values[_i].bad), values[_i].cause);
    ck_assert_uint_eq(io_rig_observe(0), values[_i].good);
    io_rig_scan();
    assert_memory(values[_i].good);
}
END_TEST

START_TEST(a_force_by_address_must_fit)
{
    open_with_value((size_t)_i, 'M', "{}");
    char text[32];
    snprintf(text, sizeof text, "%llu", (unsigned long long)values[_i].good);
    io_rig_force("%ML0", text);
    snprintf(text, sizeof text, "%llu", (unsigned long long)values[_i].bad);
    ck_assert(!force_set(io_rig.io_host, "%ML0", text, 0, &io_rig.error));
    assert_contains(io_rig.error.message, values[_i].cause);
    io_rig_scan();
    assert_memory(values[_i].good);
}
END_TEST

START_TEST(an_input_that_does_not_fit_is_held_and_shows_in_the_health)
{
    open_with_value((size_t)_i, 'I',
                    "io: [{driver: probe, health: p.health, ranges: [{at: IL0, use: feed}]}]");
    io_rig_feed(0, values[_i].good);
    io_rig_scan();
    io_rig_assert_variable("p.health", "1");
    io_rig_feed(0, values[_i].bad);
    io_rig_scan();
    io_rig_scan();
    if (strncmp(values[_i].type, "ARRAY", strlen("ARRAY")) != 0)
        assert_memory(values[_i].good);
    io_rig_assert_variable("p.health", "3");
    const struct driver_status status = first_driver_status();
    ck_assert_int_eq(status.health, DRIVER_DEGRADED);
    assert_contains(status.problem, values[_i].cause);
    io_rig_feed(0, values[_i].good);
    io_rig_scan();
    assert_memory(values[_i].good);
    io_rig_assert_variable("p.health", "1");
    ck_assert_int_eq(first_driver_status().health, DRIVER_OK);
}
END_TEST

#define CURRENT MAIN("VAR ma AT %IW0 : INT(4..20) := 12; other AT %IW1 : INT; END_VAR", "")

static enum field_trouble trouble_after_feeding(uint64_t value)
{
    io_rig_feed(0, value);
    io_rig_scan();
    struct variable variable;
    char name[SYMBOLS_NAME_MAX];
    ck_assert(symbols_find(io_rig.program, "p.ma", &variable, name, &io_rig.error));
    struct field_view view = {.io_host = io_rig.io_host};
    ck_assert(field_view_add(&view, &variable));
    const enum field_trouble trouble = view.variables.items[0].trouble;
    field_view_free(&view);
    return trouble;
}

START_TEST(the_hmi_does_not_show_a_refused_input_as_current)
{
    io_rig_open(CURRENT, PROBE("{at: IW0, use: feed}"));
    ck_assert_int_eq(trouble_after_feeding(10), FIELD_SOUND);
    ck_assert_int_eq(trouble_after_feeding(500), FIELD_PARTLY_LOST);
    ck_assert_int_eq(trouble_after_feeding(11), FIELD_SOUND);
}
END_TEST

START_TEST(a_refused_input_follows_the_rules_of_its_entry)
{
    io_rig_open(
        CURRENT,
        "io: [{driver: probe, stale: zero, on_error: fault, ranges: [{at: ID0, use: feed}]}]");
    io_rig_scan();
    io_rig_assert_variable("p.ma", "4");
    io_rig_feed(0, 18);
    io_rig_scan();
    io_rig_assert_variable("p.ma", "18");
    ck_assert_ptr_null(application_fault(io_rig.application));
    io_rig_feed(0, 7 << 16 | 21);
    io_rig_scan();
    io_rig_assert_variable("p.ma", "4");
    io_rig_assert_variable("p.other", "7");
    ck_assert_ptr_nonnull(application_fault(io_rig.application));
}
END_TEST

START_TEST(an_input_never_outlasts_a_narrower_type)
{
    io_rig_open(MAIN("VAR ma AT %IW0 : INT; END_VAR", ""), PROBE("{at: IW0, use: feed}"));
    io_rig_feed(0, 500);
    io_rig_scan();
    ck_assert(io_rig_change(CURRENT));
    io_rig_scan();
    io_rig_assert_variable("p.ma", "4");
    io_rig_feed(0, 5);
    io_rig_scan();
    struct driver_note note;
    incoming_checks_report(driver_instance_of(io_rig.host));
    ck_assert(io_host_take_note(io_rig.io_host, 0, &note));
    assert_contains(note.text, "500 does not fit p.ma");
}
END_TEST

#define COUNTER(body) \
    MAIN("VAR n AT %MD0 : DINT(0..100000) := 40000; free AT %MW2 : INT; END_VAR", body)
#define PARTS PROBE("{at: MW0, count: 3, use: write}, {at: MX0.0, count: 32, use: write}")

START_TEST(a_part_is_checked_with_the_rest_and_with_waiting_writes)
{
    io_rig_open(COUNTER(""), PARTS);
    assert_refused(io_rig_write(0, 1, 1, 1), "105536 does not fit");
    assert_refused(io_rig_write(1, 31, 1, 1), "does not fit");
    ck_assert(io_rig_write(0, 0, 1, 7) && io_rig_write(1, 16, 1, 1));
    assert_refused(io_rig_write(0, 0, 1, 40000), "105536 does not fit");
    io_rig_scan();
    io_rig_assert_variable("p.n", "65543");
    assert_refused(io_rig_write(0, 0, 1, 40000), "105536 does not fit");
}
END_TEST

START_TEST(staged_writes_are_made_or_refused_together)
{
    io_rig_open(COUNTER(""), PARTS);
    struct plcvm_host *host = io_rig.host;
    for (uint8_t high = 2; high > 0; high--) {
        io_rig_scan();
        io_rig_assert_variable("p.free", "0");
        host->stage(host, io_rig.ranges[0], 2, 1, (const uint8_t[]){9, 0});
        host->stage(host, io_rig.ranges[0], 1, 1, (const uint8_t[]){high, 0});
        host->stage(host, io_rig.ranges[0], 0, 1, (const uint8_t[]){0, 0});
        ck_assert_int_eq(host->submit(host), high == 1);
    }
    io_rig_scan();
    io_rig_assert_variable("p.n", "65536");
    io_rig_assert_variable("p.free", "9");

    while (io_rig_write(0, 2, 1, 1))
        continue;
    ck_assert_ptr_null(host->refusal(host));
}
END_TEST

START_TEST(a_write_that_a_change_overtakes_is_dropped_whole)
{
    io_rig_open(MAIN("VAR n AT %MD0 : DINT; free AT %MW2 : INT; END_VAR", ""), PARTS);
    ck_assert(io_rig_write(0, 0, 3, UINT64_C(9) << 32 | 200000) && io_rig_write(1, 0, 1, 1));
    ck_assert(io_rig_change(COUNTER("")));
    io_rig_scan();
    io_rig_assert_variable("p.n", "1");
    io_rig_assert_variable("p.free", "0");
    struct driver_note note;
    incoming_checks_report(driver_instance_of(io_rig.host));
    ck_assert(io_host_take_note(io_rig.io_host, 0, &note));
    assert_contains(note.text, "200000 does not fit p.n");
    ck_assert_uint_eq(driver_instance_of(io_rig.host)->writes.retired,
                      driver_instance_of(io_rig.host)->writes.head);
}
END_TEST

START_TEST(a_value_may_lie_across_the_slots_of_a_long_write)
{
    io_rig_open(MAIN("VAR a AT %MW0 : ARRAY[0..199] OF INT(1000..2000); END_VAR", ""),
                PROBE("{at: MW0, count: 200, use: write}"));
    uint16_t words[200];
    for (size_t i = 0; i < COUNT_OF(words); i++)
        words[i] = 1792;
    ck_assert(io_rig.host->write(io_rig.host, io_rig.ranges[0], 0, 200, (uint8_t *)words));
    words[127] = 2001;
    assert_refused(io_rig.host->write(io_rig.host, io_rig.ranges[0], 0, 200, (uint8_t *)words),
                   "2001 does not fit p.a[127]");
    io_rig_scan();
    io_rig_assert_variable("p.a[127]", "1792");
}
END_TEST

START_TEST(another_name_for_the_same_bits_is_no_way_round)
{
    io_rig_open(MAIN("VAR gear AT %MW0 : INT(0..10); raw AT %MW0 : INT; top AT %MX1.7 : BOOL; "
                     "u AT %MW1 : Either; own : INT(0..10); END_VAR "
                     "VAR CONSTANT k AT %MW2 : INT := 3; END_VAR",
                     ""),
                PROBE("{name: p.raw, use: write}, {name: p.top, use: write}, "
                      "{at: MW1, count: 2, use: write}, {name: p.own, use: write}"));
    assert_refused(io_rig_write(0, 0, 1, 11), "p.gear");
    assert_refused(io_rig_write(1, 0, 1, 1), "p.gear");
    assert_refused(io_rig_write(2, 1, 1, 4), "p.k is read-only");
    assert_refused(io_rig_write(3, 0, 1, 11), "p.own");
    ck_assert(io_rig_write(0, 0, 1, 10) && io_rig_write(2, 0, 1, 0xFFFF));
    static const char *const forces[][3] = {{"p.raw", "11", "does not fit p.gear"},
                                            {"p.top", "FALSE", "only a part of p.gear"},
                                            {"%MB0", "1", "only a part of p.gear"},
                                            {"%MW2", "3", "p.k is read-only"}};
    for (size_t i = 0; i < COUNT_OF(forces); i++) {
        ck_assert(!force_set(io_rig.io_host, forces[i][0], forces[i][1], 0, &io_rig.error));
        assert_contains(io_rig.error.message, forces[i][2]);
    }
    io_rig_force("%MW1", "500");
    ck_assert(!io_rig_change(MAIN("VAR raw AT %MW0 : INT; top AT %MX1.7 : BOOL; "
                                  "v AT %MW1 : INT(0..10); own : INT(0..10); END_VAR",
                                  "")));
    assert_contains(io_rig.error.message, "500 does not fit p.v");
}
END_TEST

static const char *const safe_outputs[][2] = {
    {"safe_outputs: {'%QW0': 11}", "11 does not fit p.gear"},
    {"safe_outputs: {p.gear: 3, '%QX0.3': true}", "11 does not fit p.gear"},
    {"safe_outputs: {'%QB2': 2}", "2 does not fit p.flags[0]"},
    {"safe_outputs: {'%QX0.3': true, '%QX2.0': true}", NULL},
};

START_TEST(safe_outputs_must_fit)
{
    const bool is_accepted = io_rig_try_open(
        MAIN("VAR gear AT %QW0 : INT(1..10); flags AT %QB2 : ARRAY[0..1] OF BOOL; END_VAR", ""),
        safe_outputs[_i][0]);
    ck_assert_int_eq(is_accepted, safe_outputs[_i][1] == NULL);
    if (!is_accepted) {
        assert_contains(io_rig.error.message, safe_outputs[_i][1]);
        assert_contains(io_rig.error.message, "t.yaml:1:");
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, io_rig_close);
    tcase_add_loop_test(tests, a_write_by_address_must_fit, 0, COUNT_OF(values));
    tcase_add_loop_test(tests, a_force_by_address_must_fit, 0, COUNT_OF(values));
    tcase_add_loop_test(tests, an_input_that_does_not_fit_is_held_and_shows_in_the_health, 0,
                        COUNT_OF(values));
    tcase_add_test(tests, the_hmi_does_not_show_a_refused_input_as_current);
    tcase_add_test(tests, a_refused_input_follows_the_rules_of_its_entry);
    tcase_add_test(tests, an_input_never_outlasts_a_narrower_type);
    tcase_add_test(tests, a_part_is_checked_with_the_rest_and_with_waiting_writes);
    tcase_add_test(tests, staged_writes_are_made_or_refused_together);
    tcase_add_test(tests, a_write_that_a_change_overtakes_is_dropped_whole);
    tcase_add_test(tests, a_value_may_lie_across_the_slots_of_a_long_write);
    tcase_add_test(tests, another_name_for_the_same_bits_is_no_way_round);
    tcase_add_loop_test(tests, safe_outputs_must_fit, 0, COUNT_OF(safe_outputs));
}
