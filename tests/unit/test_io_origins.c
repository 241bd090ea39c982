/* Tests the timestamps, expiry and input aliases of ranges. The test acts as the driver, on the
 * manual clock. */
#include "core/io/io_host_parts.h"
#include "io_rig.h"
#include "suite.h"

#define SIMPLE(variables, body)                                                          \
    "PROGRAM Main " variables " " body " END_PROGRAM CONFIGURATION c RESOURCE r ON PLC " \
    "TASK t(INTERVAL := T#10ms, PRIORITY := 1); PROGRAM p WITH t : Main; END_RESOURCE "  \
    "END_CONFIGURATION"
#define PROBE(ranges) "io: [{driver: probe, ranges: [" ranges "]}]\n"

static const char three_tasks[] =
    "FUNCTION bump : BOOL VAR_IN_OUT x : INT; END_VAR x := x + 1; END_FUNCTION "
    "PROGRAM Slow VAR_EXTERNAL direct, passed : INT; list : ARRAY[0..1] OF INT; END_VAR "
    "VAR own : INT; END_VAR direct := 1; bump(passed); list[own] := 1; END_PROGRAM "
    "PROGRAM Fast VAR_EXTERNAL direct, passed, setting : INT; list : ARRAY[0..1] OF INT; END_VAR "
    "VAR own : INT; END_VAR own := direct + passed + setting + list[0]; END_PROGRAM "
    "PROGRAM Rare VAR own : INT; END_VAR own := 1; END_PROGRAM "
    "CONFIGURATION c VAR_GLOBAL direct, passed, setting : INT; go : BOOL; "
    "list : ARRAY[0..1] OF INT; END_VAR RESOURCE r ON PLC "
    "TASK a(INTERVAL := T#1s, PRIORITY := 1); TASK b(INTERVAL := T#10ms, PRIORITY := 1); "
    "TASK e(SINGLE := go, PRIORITY := 1); PROGRAM slow WITH a : Slow; PROGRAM fast WITH b : Fast; "
    "PROGRAM rare WITH e : Rare; END_RESOURCE END_CONFIGURATION";

START_TEST(a_value_is_as_old_as_the_scan_that_may_write_it)
{
    const size_t slow_ranges = 4;
    io_rig_open(three_tasks, PROBE("{dated: slow.own}, {dated: direct}, {dated: passed}, "
                                   "{dated: 'list[0]'}, {dated: fast.own}, {dated: setting}, "
                                   "{dated: rare.own}"));
    io_rig_scan();
    const int64_t first_ns = io_rig.time.now;
    io_rig_scan();
    ck_assert(io_rig_change(three_tasks));
    io_rig_scan();
    const int64_t last_ns = io_rig.time.now;
    io_rig.time.now += NS_PER_MS;
    io_rig.host->fetch(io_rig.host);
    for (size_t i = 0; i < io_rig.range_count; i++) {
        const struct plcvm_range *range = io_rig.ranges[i];
        ck_assert_int_eq(range->made_ns, i < slow_ranges ? first_ns : last_ns);
        ck_assert_int_eq(range->due_ns - range->made_ns,
                         i < slow_ranges ? NS_PER_SECOND : 10 * NS_PER_MS);
    }
}
END_TEST

START_TEST(a_start_forgets_the_rounds_before_it)
{
    io_rig_open(
        "PROGRAM P VAR n : INT; END_VAR n := n + 1; END_PROGRAM CONFIGURATION c "
        "RESOURCE r ON PLC TASK a(INTERVAL := T#10ms, PRIORITY := 1); PROGRAM p WITH a : P; "
        "END_RESOURCE RESOURCE s ON PLC TASK b(INTERVAL := T#10ms, PRIORITY := 1); "
        "PROGRAM q WITH b : P; END_RESOURCE END_CONFIGURATION",
        PROBE("{dated: p.n}, {dated: q.n}"));
    io_rig_scan_resource(1);
    for (uint32_t i = 0; i < 2; i++)
        scheduler_stop(io_rig_scheduler(i));
    io_rig_start();
    io_rig_scan_resource(0);
    io_rig.host->fetch(io_rig.host);
    ck_assert_int_eq(io_rig.ranges[0]->made_ns, io_rig.time.now);
    ck_assert_int_eq(io_rig.ranges[1]->made_ns, 0);
}
END_TEST

START_TEST(fed_values_expire_without_the_driver)
{
    io_rig_open(SIMPLE("VAR n : DINT; low AT %IX0.2 : BOOL; high AT %IX0.3 : BOOL; END_VAR", ";"),
                PROBE("{name: p.n, use: feed}, {at: IX0.2, use: feed}, {at: IX0.3, use: feed}, "
                      "{at: IB0}"));
    io_rig.ranges[0]->expires_ns = io_rig.ranges[1]->expires_ns = io_rig.time.now + 20 * NS_PER_MS;
    io_rig.ranges[0]->when_expired = 2;
    io_rig_feed(0, 70000);
    io_rig_feed(1, 1);
    io_rig_feed(2, 1);
    io_rig_scan();
    io_rig_assert_variable("p.n", "70000");
    io_rig_assert_variable("p.low", "TRUE");
    for (int round = 0; round < 2; round++) {
        io_rig_scan();
        io_rig_assert_variable("p.n", "2");
        io_rig_assert_variable("p.low", "FALSE");
        ck_assert_uint_eq(io_rig_observe(3), 8);
    }
}
END_TEST

#define INCOMING(address) SIMPLE("VAR level " address " : INT; mode : INT; END_VAR", ";")

START_TEST(writes_wait_for_the_inputs_that_they_belong_with)
{
    io_rig_open(INCOMING("AT %IW0"), PROBE("{incoming: p.level}, {incoming: p.mode}"));
    const struct plcvm_write write = {io_rig.ranges[1], (const uint8_t[]){5, 0}};
    ck_assert(io_rig.host->write_at_publish(io_rig.host, &write, 1));
    io_rig_scan();
    io_rig_assert_variable("p.mode", "0");
    io_rig_feed(0, 4);
    io_rig_scan();
    io_rig_assert_variable("p.mode", "5");
    io_rig_assert_variable("p.level", "4");
}
END_TEST

START_TEST(an_incoming_variable_may_move_but_not_change_its_kind)
{
    io_rig_open(INCOMING("AT %IW0"),
                PROBE("{incoming: p.level}, {incoming: P.LEVEL}, {incoming: p.mode}"));
    ck_assert_ptr_eq(io_rig.ranges[0], io_rig.ranges[1]);
    ck_assert(io_rig.ranges[0]->is_fed && !io_rig.ranges[2]->is_fed);
    ck_assert(io_rig_change(INCOMING("AT %IW4")));
    ck_assert(!io_rig_change(INCOMING("")));
    assert_contains(io_rig.error.message, "p.level is no longer an input");
    ck_assert(!io_rig_change(SIMPLE("VAR level AT %IW0 : INT; mode AT %IW1 : INT; END_VAR", ";")));
    assert_contains(io_rig.error.message, "p.mode has become an input");

    ck_assert(io_rig_change(SIMPLE("VAR level AT %IW0 : INT; mode AT %QW1 : INT; END_VAR", ";")));
    io_rig.host->fetch(io_rig.host);
    ck_assert_int_eq(io_rig.ranges[2]->area, 'Q');
}
END_TEST

START_TEST(a_halted_program_hides_no_input_whatever_its_name)
{
    io_rig_open(SIMPLE("VAR level AT %IW0 : INT; full AT %IX2.5 : BOOL; END_VAR", ";"),
                PROBE("{name: p.level, use: feed}, {at: IB2, use: feed}, {at: IB1}, "
                      "{name: p.full}"));
    io_rig_scan();
    scheduler_stop(io_rig_scheduler(0));
    io_rig_feed(0, 0x0700);
    io_rig_feed(1, 0x20);
    scheduler_poll_io(io_rig_scheduler(0));
    ck_assert_uint_eq(io_rig_observe(2), 7);
    ck_assert_uint_eq(io_rig_observe(3), 1);
    io_rig_assert_variable("p.level", "0");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, io_rig_close);
    tcase_add_test(tests, a_value_is_as_old_as_the_scan_that_may_write_it);
    tcase_add_test(tests, a_start_forgets_the_rounds_before_it);
    tcase_add_test(tests, fed_values_expire_without_the_driver);
    tcase_add_test(tests, writes_wait_for_the_inputs_that_they_belong_with);
    tcase_add_test(tests, an_incoming_variable_may_move_but_not_change_its_kind);
    tcase_add_test(tests, a_halted_program_hides_no_input_whatever_its_name);
}
