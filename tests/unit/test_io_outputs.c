/* What a device gets when an online change removes, moves or renames outputs. */
#include <stdio.h>
#include <string.h>

#include "core/io/io_host_parts.h"
#include "io_rig.h"
#include "model/migrate/migrate_outputs.h"
#include "st_program.h"
#include "suite.h"

#define BLOCKS                                                                                \
    "FUNCTION_BLOCK Bare %QX0.1 := TRUE; END_FUNCTION_BLOCK "                                 \
    "FUNCTION_BLOCK Bound VAR_IN_OUT w : WORD; END_VAR VAR_OUTPUT q : BOOL; END_VAR w := 7; " \
    "q := TRUE; END_FUNCTION_BLOCK "
#define WITH_TASK(task, variables, body)                                                   \
    BLOCKS "PROGRAM Main VAR yes : BOOL := TRUE; no : BOOL; " variables " END_VAR " body   \
           " END_PROGRAM CONFIGURATION c VAR_GLOBAL go : BOOL; END_VAR RESOURCE r ON PLC " \
           "TASK t(" task ", PRIORITY := 1); PROGRAM p WITH t : Main; END_RESOURCE "       \
           "END_CONFIGURATION"
#define MAIN(variables, body) WITH_TASK("INTERVAL := T#10ms", variables, body " %QB7 := 0;")
#define LOCATED \
    "FUNCTION_BLOCK Located VAR o AT %QX0.2 : BOOL; END_VAR o := TRUE; END_FUNCTION_BLOCK "
#define OUTPUTS "io: [{driver: probe, ranges: [{at: QL0, use: both}]}]"

static const struct {
    const char *before;
    const char *after;
    uint64_t was;
    uint64_t becomes;
    const char *report; /* "=" marks a variable that stays, and "+" a new one */
} changes[] = {
    {MAIN("", "%QX0.0 := TRUE; %QX0.1 := yes; %QB1 := 3; %QW1 := 900;"),
     MAIN("", "IF no THEN %QX0.1 := yes; END_IF;"), 0x03840303, 0x2, "%QX0.0 %QB1 %QW1 "},
    {MAIN("", "%QD0 := 16#FFFFFFFF;"),
     MAIN("", "IF no THEN %QB1 := 0; %QX2.0 := FALSE; %QB3 := 0; END_IF;"), 0xFFFFFFFF, 0xFF01FF00,
     "%QB0 %QX2.1 %QX2.2 %QX2.3 %QX2.4 %QX2.5 %QX2.6 %QX2.7 "},
    {MAIN("", "%QX0.0 := TRUE;"), MAIN("", "no := %QX0.0;"), 1, 0, "%QX0.0 "},
    {MAIN("", "%QW0 := 5;"), MAIN("w AT %QW0 : INT;", "no := w > 0;"), 5, 0, "+p.w "},
    {MAIN("", "%QW0 := 5;"), MAIN("w AT %QW0 : INT;", "IF no THEN w := 1; END_IF;"), 5, 5, ""},
    {MAIN("", "%QW0 := 50;"), MAIN("w AT %QW0 : INT(0..9);", "IF no THEN w := 1; END_IF;"), 50, 0,
     ""},
    {MAIN("x AT %QX0.3 : BOOL;", "x := TRUE;"), MAIN("", "%QX0.3 := %QX0.3 AND yes;"), 8, 8, ""},
    {MAIN("x AT %QX0.3 : BOOL;", "x := TRUE;"), MAIN("", "no := %QX0.3;"), 8, 0, "%QX0.3 "},
    {MAIN("w AT %QW0 : INT;", "w := 5;"), MAIN("w AT %QW1 : INT;", "w := 5;"), 5, 0x50000, "%QW0 "},
    {MAIN("w AT %QW0 : INT;", "w := 5;"), MAIN("w AT %QW0 : INT;", ""), 5, 5, "=p.w "},
    {MAIN("all AT %QB0 : BYTE;", "%QX0.0 := TRUE; %QX0.1 := TRUE;"),
     MAIN("all AT %QB0 : BYTE;", "IF no THEN %QX0.1 := TRUE; END_IF;"), 3, 2, "%QX0.0 "},
    {LOCATED MAIN("a : Bare; b : Located;", "a(); b();"),
     LOCATED MAIN("a : Bare; b : Located;", ""), 6, 0, "%QX0.1 %QX0.2 "},
    {MAIN("a : Bound;", "a(w := %QW1, q => %QX0.4);"), MAIN("", ""), 0x70010, 0, "%QX0.4 %QW1 "},
    {MAIN("", "MEMSET(ADR(%QB4), 1, 3);"), MAIN("", ""), 0x010101ULL << 32, 0, "%QB4 %QB5..%QB6 "},
    {MAIN("a AT %QW0 : ARRAY[0..1] OF INT; i : INT := 1;", "a[i] := 2;"), MAIN("", ""), 0x20000, 0,
     "%QD0 "},
    {MAIN("", "%QW0 := 5;"), WITH_TASK("SINGLE := go", "", "%QW1 := 1;"), 5, 0, "%QW0 %QB7 "},
};

static char report[256];

static bool add_to_report(void *context, enum output_change change, const char *name)
{
    static const char *const marks[] = {
        [OUTPUT_OFF] = "", [OUTPUT_STAYS] = "=", [OUTPUT_INITIAL] = "+"};
    (void)context;
    snprintf(report + strlen(report), sizeof report - strlen(report), "%s%s ", marks[change], name);
    return true;
}

static void assert_report(const char *source, const char *expected)
{
    struct program *program = st_compile(source, &io_rig.compiling);
    struct migrate_plan *plan =
        migrate_plan_create(io_rig.program, program, (struct migrate_options){0}, &io_rig.error);
    report[0] = '\0';
    ck_assert(plan && migrate_report_outputs(plan, add_to_report, NULL));
    ck_assert_str_eq(report, expected);
    migrate_plan_destroy(plan);
    program_destroy(program);
}

START_TEST(removed_outputs_go_off_in_the_swap_and_the_others_hold)
{
    io_rig_open(changes[_i].before, OUTPUTS);
    io_rig_scan();
    ck_assert_uint_eq(io_rig_observe(0), changes[_i].was);
    assert_report(changes[_i].after, changes[_i].report);
    ck_assert(io_rig_change(changes[_i].after));
    const uint64_t at_once = io_rig_observe(0);
    ck_assert_uint_eq(at_once & changes[_i].was & changes[_i].becomes,
                      changes[_i].was & changes[_i].becomes);
    if (*changes[_i].report)
        ck_assert_uint_eq(at_once & ~changes[_i].becomes, 0);
    io_rig_scan();
    io_rig_scan();
    ck_assert_uint_eq(io_rig_observe(0), changes[_i].becomes);
}
END_TEST

START_TEST(an_output_that_only_a_driver_writes_is_left_alone)
{
    io_rig_open(MAIN("a : Bound;", "a(w := %QW0); no := %QX2.0;"), OUTPUTS);
    ck_assert(io_rig_write(0, 0, 1, 0x0101010000));
    io_rig_scan();
    ck_assert(io_rig_change(MAIN("", "")));
    io_rig_scan();
    ck_assert_uint_eq(io_rig_observe(0), 0x0101010000);
}
END_TEST

START_TEST(separate_areas_lose_their_own_outputs)
{
    io_rig.compiling.separate_areas = true;
    io_rig_open(MAIN("", "%QX0.0 := TRUE; %QW0 := 4; %QW1 := 5; %QD1 := 6;"),
                "io: [{driver: probe, ranges: [{at: QX0.0}, {at: QW0, count: 2}, {at: QD1}]}]");
    io_rig_scan();
    const char *after = MAIN("", "IF no THEN %QW1 := 0; END_IF;");
    assert_report(after, "%QX0.0 %QW0 %QD1 ");
    ck_assert(io_rig_change(after));
    io_rig_scan();
    ck_assert_uint_eq(io_rig_observe(0), 0);
    ck_assert_uint_eq(io_rig_observe(1), 5 << 16);
    ck_assert_uint_eq(io_rig_observe(2), 0);
}
END_TEST

#define PAIR(first, second)                                                           \
    "PROGRAM A VAR no : BOOL; END_VAR " first "; END_PROGRAM "                        \
    "PROGRAM B VAR no : BOOL; END_VAR " second "; END_PROGRAM CONFIGURATION c "       \
    "RESOURCE one ON PLC TASK s(PRIORITY := 1); PROGRAM pa WITH s : A; END_RESOURCE " \
    "RESOURCE two ON PLC TASK t(PRIORITY := 1); PROGRAM pb WITH t : B; END_RESOURCE " \
    "END_CONFIGURATION"
#define HOLD(address) "IF no THEN " address " := 0; END_IF"

static void assert_after_both_rounds(uint64_t expected)
{
    io_rig_scan_resource(0);
    io_rig_scan_resource(1);
    ck_assert_uint_eq(io_rig_observe(0), expected);
}

START_TEST(an_output_keeps_its_value_in_another_resource)
{
    io_rig_open(PAIR("%QB0 := 1; %QB1 := 2", "%QB2 := 3; %QB3 := 4; %QB4 := 5"), OUTPUTS);
    assert_after_both_rounds(0x0504030201);
    ck_assert(io_rig_change(
        PAIR(HOLD("%QB2") ";" HOLD("%QB1"), HOLD("%QB0") ";" HOLD("%QB1") ";" HOLD("%QB4"))));
    ck_assert_uint_eq(io_rig_observe(0), 0x0500030201);
    assert_after_both_rounds(0x0500030201);
    ck_assert(io_rig_change(PAIR("%QB2 := 0", HOLD("%QB4"))));
    assert_after_both_rounds(0x0500000000);
    ck_assert(io_rig_change(PAIR("", HOLD("%QB2") ";" HOLD("%QB4"))));
    assert_after_both_rounds(0x0500000000);
}
END_TEST

START_TEST(a_failed_driver_instance_makes_the_outputs_safe_before_the_next_round)
{
    io_rig_open(MAIN("", "%QW0 := 5;"),
                "io: [{driver: probe, ranges: [{at: QW0}], on_error: fault}]");
    io_rig_scan();
    scheduler_poll_io(io_rig_scheduler(0));
    ck_assert_uint_eq(io_rig_observe(0), 5);
    driver_instance_fail(driver_instance_of(io_rig.host), "gone");
    scheduler_poll_io(io_rig_scheduler(0));
    ck_assert_uint_eq(io_rig_observe(0), 0);

    /* Outputs that were made safe always end in a fault, even if the outage is over first. */
    scheduler_stop(io_rig_scheduler(0));
    io_rig_start();
    scheduler_poll_io(io_rig_scheduler(0));
    driver_instance_succeed(driver_instance_of(io_rig.host));
    io_rig_scan();
    ck_assert_ptr_nonnull(application_fault(io_rig.application));
    io_rig_start();
    io_rig_scan();
    ck_assert_uint_eq(io_rig_observe(0), 5);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, io_rig_close);
    tcase_add_loop_test(tests, removed_outputs_go_off_in_the_swap_and_the_others_hold, 0,
                        COUNT_OF(changes));
    tcase_add_test(tests, an_output_that_only_a_driver_writes_is_left_alone);
    tcase_add_test(tests, separate_areas_lose_their_own_outputs);
    tcase_add_test(tests, an_output_keeps_its_value_in_another_resource);
    tcase_add_test(tests, a_failed_driver_instance_makes_the_outputs_safe_before_the_next_round);
}
