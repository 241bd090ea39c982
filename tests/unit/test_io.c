/* Tests the I/O host between a driver and the scan. The test acts as the driver, on the manual
 * clock. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/bytes.h"
#include "core/io/driver_instance.h"
#include "core/io/force.h"
#include "core/io/io_host_parts.h"
#include "io_rig.h"
#include "seeded.h"
#include "suite.h"

#define SIMPLE(variables, body)                                                          \
    "PROGRAM Main " variables " " body " END_PROGRAM CONFIGURATION c RESOURCE r ON PLC " \
    "TASK t(INTERVAL := T#10ms, PRIORITY := 1); PROGRAM p WITH t : Main; END_RESOURCE "  \
    "END_CONFIGURATION"
#define PROBE(ranges) "io: [{driver: probe, ranges: [" ranges "]}]\n"
#define assert_observed(range, expected) ck_assert_uint_eq(io_rig_observe(range), expected)

#define DIVIDER                                                                          \
    SIMPLE("VAR d AT %IW0 : INT; q AT %QW0 : INT; m AT %MW0 : INT; b AT %QX2.1 : BOOL; " \
           "END_VAR",                                                                    \
           "m := m + 1; q := 999; b := TRUE; q := 100 / d;")
#define DIVIDER_IO                                                             \
    PROBE("{at: IW0, use: feed}, {at: QW0, use: both}, {at: MW0, use: both}, " \
          "{at: QX2.1, count: 3}, {name: p.q}")

START_TEST(outputs_are_safe_unless_rounds_run)
{
    io_rig_open(DIVIDER, DIVIDER_IO "safe_outputs: {p.q: -2, '%QX2.2': true}");
    ck_assert_int_eq(io_rig.host->fetch(io_rig.host).state, PLCVM_STARTING);
    assert_observed(1, 0xFFFE);
    io_rig_feed(0, 4);
    io_rig_scan();
    assert_observed(1, 25);
    assert_observed(3, 1);
    assert_observed(4, 25);

    io_rig_feed(0, 0);
    io_rig_scan();
    ck_assert_int_eq(io_rig.host->fetch(io_rig.host).state, PLCVM_HALTED);
    assert_observed(1, 0xFFFE);
    assert_observed(3, 2);
    assert_observed(4, 0xFFFE);
    assert_observed(2, 1); /* nothing of the round that trapped */
    io_rig_assert_variable("p.q", "999");

    io_rig_feed(0, 5);
    io_rig_start();
    assert_observed(1, 0xFFFE);
    io_rig_scan();
    assert_observed(1, 20);
    io_host_begin_shutdown(io_rig.io_host);
    io_rig_scan();
    assert_observed(1, 0xFFFE);
}
END_TEST

START_TEST(a_halt_waits_for_a_true_confirmation_or_the_timeout)
{
    io_rig_open(DIVIDER, DIVIDER_IO);
    io_rig_feed(0, 1);
    io_rig_scan();
    const uint64_t running = io_rig.host->fetch(io_rig.host).sequence;
    ck_assert(!io_host_settle(io_rig.io_host));
    io_rig.host->confirm(io_rig.host, running);
    io_rig.host->confirm(io_rig.host, UINT64_MAX);
    ck_assert(!io_host_settle(io_rig.io_host));
    const uint64_t halted = io_rig.host->fetch(io_rig.host).sequence;
    ck_assert_uint_gt(halted, running);
    io_rig.host->confirm(io_rig.host, running);
    io_rig.host->confirm(io_rig.host, halted + 1);
    ck_assert(!io_host_settle(io_rig.io_host));
    io_rig.host->confirm(io_rig.host, halted);
    ck_assert(io_host_settle(io_rig.io_host));

    io_rig_start();
    io_rig_scan();
    ck_assert(!io_host_settle(io_rig.io_host));
    io_rig.time.now += NS_PER_SECOND;
    ck_assert(io_host_settle(io_rig.io_host));
    struct driver_status status;
    io_host_driver_status(io_rig.io_host, 0, &status);
    ck_assert(status.lacks_safe_outputs);
}
END_TEST

START_TEST(a_write_happens_once_and_shows_at_once)
{
    io_rig_open(DIVIDER, DIVIDER_IO);
    io_rig_feed(0, 1);
    io_rig_scan();
    ck_assert(io_rig_write(2, 0, 1, 40) && io_rig_write(2, 0, 1, 50) && io_rig_write(1, 0, 1, 7));
    ck_assert(!io_rig_write(2, 1, 1, 0) && !io_rig_write(0, 0, 1, 0));
    assert_observed(2, 50);
    io_rig_scan();
    io_rig_scan();
    assert_observed(2, 52);
    assert_observed(1, 100);

    uint64_t accepted = 0;
    while (io_rig_write(2, 0, 1, accepted))
        accepted++;
    ck_assert_uint_eq(accepted, 256);
    io_rig_scan();
    assert_observed(2, 256);

    scheduler_stop(io_rig_scheduler(0));
    ck_assert(io_rig_write(2, 0, 1, 9) && io_rig_write(1, 0, 1, 7));
    assert_observed(1, 0);
    io_rig_scan();
    io_rig_assert_variable("p.m", "9");
    assert_observed(2, 9);
    assert_observed(1, 0);
}
END_TEST

START_TEST(a_retained_value_can_be_written_after_a_fault)
{
    io_rig_open(SIMPLE("VAR RETAIN d AT %MW0 : ARRAY[0..1] OF INT := [1, 1]; b AT %MX4.6 : BOOL; "
                       "named : INT; END_VAR",
                       "d[0] := d[0] + 1; named := named / d[1];"),
                PROBE("{at: MW0, count: 2, use: both}, {at: MX4.6, use: write}, "
                      "{name: p.named, use: write}"));
    ck_assert(io_rig_write(0, 1, 1, 0));
    io_rig_scan();
    ck_assert_ptr_nonnull(application_fault(io_rig.application));
    ck_assert(io_rig_write(0, 1, 1, 4) && io_rig_write(1, 0, 1, 1) && io_rig_write(2, 0, 1, 12));
    io_rig_scan();
    io_rig_start();
    io_rig_scan();
    assert_observed(0, 4 << 16 | 2);
    io_rig_assert_variable("p.b", "TRUE");
    io_rig_assert_variable("p.named", "3");
}
END_TEST

START_TEST(the_image_goes_on_past_the_program)
{
    io_rig_open(DIVIDER, PROBE("{at: IW0, use: feed, count: 4}, {at: IW3}, "
                               "{at: MW0, use: both, count: 1000}, {at: MW999}"));
    io_rig_feed(0, UINT64_C(0x1234) << 48 | 1);
    uint16_t words[1000];
    for (uint16_t i = 0; i < 1000; i++)
        words[i] = i;
    ck_assert(io_rig.host->write(io_rig.host, io_rig.ranges[2], 0, 1000, (const uint8_t *)words));
    io_rig_scan();
    assert_observed(1, 0x1234);
    assert_observed(3, 999);
    words[0]++;
    ck_assert_mem_eq(io_rig.ranges[2]->data, words, sizeof words);

    scheduler_stop(io_rig_scheduler(0));
    io_rig_feed(0, UINT64_C(0x4321) << 48 | 2);
    io_rig_scan();
    assert_observed(1, 0x4321);
    io_rig_assert_variable("p.d", "1");
}
END_TEST

START_TEST(bits_at_any_position_leave_their_neighbours_alone)
{
    uint64_t random = (uint64_t)_i;
    const uint32_t first = seeded_below(&random, 24);
    const uint32_t count = 1 + seeded_below(&random, 40);
    char yaml[256];
    snprintf(yaml, sizeof yaml,
             PROBE("{at: IX%u.%u, count: %u, use: feed}, {at: MX%u.%u, count: %u, use: both}, "
                   "{at: QL0}, {at: ML0}"),
             first / 8, first % 8, count, first / 8, first % 8, count);
    io_rig_open(SIMPLE("VAR i AT %IL0 : LWORD := 16#FFFFFFFFFFFFFFFF; q AT %QL0 : LWORD; "
                       "m AT %ML0 : LWORD := 16#FFFFFFFFFFFFFFFF; END_VAR",
                       "q := i;"),
                yaml);
    const uint64_t mask = (UINT64_C(1) << count) - 1;
    const uint64_t value = seeded_next(&random) & mask;
    io_rig_feed(0, value);
    ck_assert(io_rig_write(1, 0, count, value));
    io_rig_scan();
    assert_observed(1, value);
    assert_observed(2, ~(mask << first) | value << first);
    assert_observed(3, ~(mask << first) | value << first);
}
END_TEST

START_TEST(separate_areas_do_not_overlap)
{
    io_rig.compiling.separate_areas = true;
    io_rig_open(SIMPLE("VAR x AT %IX0.0 : BOOL; w AT %IW0 : INT; y AT %QX0.0 : BOOL; "
                       "v AT %QW0 : INT; END_VAR",
                       "y := x; v := w;"),
                PROBE("{at: IX0.0, use: feed}, {at: IW0, use: feed}, {at: QX0.0}, {at: QW0}"));
    io_rig_feed(0, 1);
    io_rig_feed(1, 6);
    io_rig_scan();
    assert_observed(2, 1);
    assert_observed(3, 6);
    io_rig.compiling.separate_areas = false;
    ck_assert(!io_rig_change(DIVIDER));
    assert_contains(io_rig.error.message, "another layout");
}
END_TEST

START_TEST(an_input_triggers_its_task_in_the_same_round)
{
    io_rig_open("PROGRAM Main VAR n AT %QW0 : INT; END_VAR n := n + 1; END_PROGRAM "
                "CONFIGURATION c VAR_GLOBAL go AT %IX0.0 : BOOL; END_VAR RESOURCE r ON PLC "
                "TASK t(SINGLE := go, PRIORITY := 1); PROGRAM p WITH t : Main; END_RESOURCE "
                "END_CONFIGURATION",
                PROBE("{at: IX0.0, use: feed}, {at: QW0}") "safe_outputs: {'%QW0': 77}");
    io_rig_scan();
    assert_observed(1, 77);
    io_rig_feed(0, 1);
    io_rig_scan();
    assert_observed(1, 1);
    io_rig_scan();
    assert_observed(1, 1);
}
END_TEST

#define WATCHED SIMPLE("VAR x AT %IW0 : INT; health : INT; END_VAR", ";")

START_TEST(stale_inputs_come_with_the_health)
{
    static const char *const yamls[] = {
        "io: [{driver: probe, health: p.health, ranges: [{at: IW0, use: feed}]}]",
        "io: [{driver: probe, health: p.health, stale: zero, ranges: [{at: IW0, use: feed}]}]"};
    io_rig_open(WATCHED, yamls[_i]);
    io_rig_feed(0, 5);
    io_rig.host->degrade(io_rig.host, "slow");
    io_rig_scan();
    io_rig_assert_variable("p.health", "2");
    driver_instance_fail(driver_instance_of(io_rig.host), "gone");
    io_rig_feed(0, 6);
    io_rig_scan();
    io_rig_assert_variable("p.health", "3");
    io_rig_assert_variable("p.x", _i == 0 ? "5" : "0");
    driver_instance_succeed(driver_instance_of(io_rig.host));
    io_rig_scan();
    io_rig_assert_variable("p.health", "1");
    io_rig_assert_variable("p.x", "6");
}
END_TEST

START_TEST(even_a_short_outage_faults)
{
    io_rig_open(WATCHED, "io: [{driver: probe, name: rack, on_error: fault}]");
    driver_instance_fail(driver_instance_of(io_rig.host), "gone");
    driver_instance_succeed(driver_instance_of(io_rig.host));
    io_rig_scan();
    ck_assert_ptr_nonnull(application_fault(io_rig.application));
    struct fault_report report;
    fault_explain(io_rig.program, application_fault(io_rig.application), &report);
    ck_assert_str_eq(report.message, "I/O has failed: rack");
    io_rig_start();
    io_rig_scan();
    ck_assert_ptr_null(application_fault(io_rig.application));
}
END_TEST

START_TEST(a_start_that_faults_at_once_shows_its_values)
{
    io_rig_open(SIMPLE("VAR RETAIN made AT %MW0 : INT; END_VAR VAR limit : INT := 7; END_VAR",
                       "made := made + 1;"),
                "io: [{driver: probe, on_error: fault, ranges: [{at: MW0}, {name: p.limit}]}]");
    io_rig_scan();
    io_rig_scan();
    scheduler_stop(io_rig_scheduler(0));
    driver_instance_fail(driver_instance_of(io_rig.host), "gone");
    io_rig_start();
    io_rig_scan();
    ck_assert_ptr_nonnull(application_fault(io_rig.application));
    assert_observed(0, 2);
    assert_observed(1, 7);
}
END_TEST

START_TEST(forces_hold_against_plant_and_program)
{
    io_rig_open(DIVIDER, DIVIDER_IO);
    io_rig_feed(0, 1);
    io_rig_force("%iw0", "5");
    io_rig_force("P.M", "-1");
    io_rig_force("%QX2.3", "TRUE");
    scheduler_poll_io(io_rig_scheduler(0));
    io_rig_assert_variable("p.d", "5");
    io_rig_scan();
    assert_observed(1, 20);
    assert_observed(2, 0xFFFF);
    assert_observed(3, 5);
    ck_assert(!force_set(io_rig.io_host, "p.d", "1", 0, &io_rig.error));
    assert_contains(io_rig.error.message, "overlaps %IW0");
    ck_assert(!force_set(io_rig.io_host, "%QW90", "1", 0, &io_rig.error));
    ck_assert(!force_set(io_rig.io_host, "p.m", "70000", 0, &io_rig.error));
    ck_assert_str_eq(force_holding(io_rig.io_host, "p.m")->value, "-1");

    io_rig_unforce("%IW0");
    io_rig_unforce("p.m");
    io_rig_unforce("%QX2.3");
    io_rig_force("p.q", "3");
    io_rig_scan();
    io_rig_assert_variable("p.d", "1");
    assert_observed(1, 3);
    assert_observed(2, 0);
    assert_observed(3, 1);
    scheduler_stop(io_rig_scheduler(0));
    assert_observed(1, 0);
}
END_TEST

START_TEST(a_change_keeps_ranges_and_forces_or_is_refused)
{
    io_rig_open(SIMPLE("VAR a, b, f : INT; far AT %QW9 : INT; END_VAR", "b := a + f; far := 1;"),
                PROBE("{name: p.a, use: feed}, {name: p.b}, {at: QW9}"));
    io_rig_feed(0, 1);
    io_rig_force("p.f", "10");
    io_rig_scan();
    assert_observed(2, 1);
    ck_assert(!io_rig_change(SIMPLE("VAR a, f : INT; END_VAR", ";")));
    assert_contains(io_rig.error.message, "t.yaml:1:");
    assert_contains(io_rig.error.message, "p.b");
    ck_assert(!io_rig_change(SIMPLE("VAR a, f : INT; b : UINT; END_VAR", ";")));
    assert_contains(io_rig.error.message, "from INT to UINT");
    ck_assert(!io_rig_change(SIMPLE("VAR a, b : INT; END_VAR", ";")));
    assert_contains(io_rig.error.message, "force on p.f");

    ck_assert(
        io_rig_change(SIMPLE("VAR new : LINT; f, b, a : INT; END_VAR", "b := a * f; f := 0;")));
    assert_observed(1, 11);
    io_rig_feed(0, 3);
    io_rig_scan();
    io_rig_scan();
    assert_observed(1, 30);
    assert_observed(2, 0);
}
END_TEST

START_TEST(variables_go_as_text)
{
    io_rig_open("TYPE Mode : (Idle, Busy); END_TYPE " SIMPLE(
                    "VAR s : STRING[9]; w : WSTRING[9]; m : Mode; h : WORD; t : TIME; "
                    "x AT %MX0.5 : BOOL; END_VAR",
                    ";"),
                PROBE("{name: p.s, use: both}, {name: p.w, use: both}, {name: p.m, use: both}, "
                      "{name: p.h, use: both}, {name: p.t, use: both}, {name: p.x, use: both}"));
    static const char *const texts[] = {
        "'$\"\n\xC3\xA9", "\"$'\xF0\x9F\x98\x80", "Busy", "65535", "T#250ms", "TRUE"};
    uint8_t data[32];
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        ck_assert_pstr_eq(io_rig.host->parse(io_rig.host, io_rig.ranges[i], texts[i], data), NULL);
        ck_assert(io_rig.host->write(io_rig.host, io_rig.ranges[i], 0, 1, data));
    }
    io_rig_scan();
    io_rig_assert_variable("p.x", "TRUE");
    io_rig.host->fetch(io_rig.host);
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        char text[32];
        const size_t length = io_rig.host->format(io_rig.host, io_rig.ranges[i], text, sizeof text);
        ck_assert_str_eq(text, texts[i]);
        ck_assert_uint_eq(length, strlen(text));
    }
    ck_assert_ptr_nonnull(io_rig.host->parse(io_rig.host, io_rig.ranges[0], "ten letters", data));
}
END_TEST

#define TWO_RESOURCES                                                                 \
    "PROGRAM A VAR_EXTERNAL i, n : DINT; END_VAR VAR q AT %QD0 : DINT; END_VAR "      \
    "q := i; n := n + 1; END_PROGRAM "                                                \
    "PROGRAM B VAR_EXTERNAL i, n : DINT; END_VAR VAR m AT %MD1 : DINT; END_VAR "      \
    "%QD1 := DINT_TO_DWORD(i + m); n := n + 1; END_PROGRAM "                          \
    "CONFIGURATION c VAR_GLOBAL i AT %ID0 : DINT; n AT %MD0 : DINT; END_VAR "         \
    "RESOURCE one ON PLC TASK s(PRIORITY := 1); PROGRAM pa WITH s : A; END_RESOURCE " \
    "RESOURCE two ON PLC TASK t(PRIORITY := 1); PROGRAM pb WITH t : B; END_RESOURCE " \
    "END_CONFIGURATION"

START_TEST(each_resource_serves_its_own_part)
{
    io_rig_open(TWO_RESOURCES, PROBE("{at: ID0, use: feed}, {at: QD0, count: 2}, "
                                     "{at: MD0, count: 2, use: both}") "safe_outputs: {'%QD1': 9}");
    io_rig_feed(0, 3);
    ck_assert(io_rig_write(2, 0, 2, UINT64_C(20) << 32 | 100));
    io_rig_scan_resource(0);
    assert_observed(1, UINT64_C(9) << 32 | 3);
    io_rig_scan_resource(1);
    io_rig_scan_resource(0);
    assert_observed(1, UINT64_C(23) << 32 | 3);
    assert_observed(2, UINT64_C(20) << 32 | 103);
}
END_TEST

#define PAIR(first, second)                                                                    \
    "PROGRAM A VAR_EXTERNAL m : INT; END_VAR VAR x : INT; END_VAR x := m; END_PROGRAM "        \
    "PROGRAM B END_PROGRAM CONFIGURATION c VAR_GLOBAL m AT %MW0 : INT := 3; END_VAR "          \
    "RESOURCE one ON PLC TASK s(PRIORITY := 1); PROGRAM pa WITH s : " first "; END_RESOURCE "  \
    "RESOURCE two ON PLC TASK t(PRIORITY := 1); PROGRAM pb WITH t : " second "; END_RESOURCE " \
    "END_CONFIGURATION"

START_TEST(a_resource_that_has_yet_to_run_shows_its_initial_values)
{
    io_rig_open(PAIR("B", "A"), PROBE("{at: MW0}"));
    io_rig_scan_resource(0);
    ck_assert_int_eq(io_rig.host->fetch(io_rig.host).state, PLCVM_RUNNING);
    assert_observed(0, 3);
}
END_TEST

START_TEST(a_waiting_write_follows_its_variable_to_another_resource)
{
    io_rig_open(PAIR("B", "A"), PROBE("{at: MW0, use: both}"));
    ck_assert(io_rig_write(0, 0, 1, 8));
    io_rig_scan_resource(0);
    ck_assert(io_rig_change(PAIR("A", "B")));
    io_rig_scan_resource(0);
    io_rig_assert_variable("pa.x", "8");
}
END_TEST

START_TEST(writes_and_halts_go_on_while_their_counters_wrap)
{
    io_rig_open(DIVIDER, DIVIDER_IO);
    struct write_ring *ring = &driver_instance_of(io_rig.host)->writes;
    ring->head = ring->retired = ring->admitted = UINT32_MAX - 300;
    io_rig.io_host->phase += UINT32_MAX - 6 * PHASE_STATES + 1;
    io_rig.io_host->stamp.sequence = UINT32_MAX - 3;
    io_rig_feed(0, 1);
    for (uint32_t turn = 0; turn < 4; turn++) {
        uint64_t accepted = 0;
        while (io_rig_write(2, 0, 1, accepted))
            accepted++;
        ck_assert_uint_eq(accepted, 256);
        assert_observed(2, 255);
        io_rig_scan();
        assert_observed(2, 256);
        assert_observed(1, 100);

        const uint64_t running = io_rig.host->fetch(io_rig.host).sequence;
        ck_assert(!io_host_settle(io_rig.io_host));
        const uint64_t halted = io_rig.host->fetch(io_rig.host).sequence;
        assert_observed(1, 0);
        io_rig.host->confirm(io_rig.host, running);
        ck_assert(!io_host_settle(io_rig.io_host));
        io_rig.host->confirm(io_rig.host, halted);
        ck_assert(io_host_settle(io_rig.io_host));
        io_rig_start();
    }
}
END_TEST

static atomic_bool is_over;

static void *keep_scanning(void *scheduler)
{
    while (!is_over) {
        scheduler_run_round(scheduler);
        scheduler_poll_io(scheduler);
        usleep(100);
    }
    return NULL;
}

START_TEST(threads_never_see_half_of_anything)
{
    io_rig_open(TWO_RESOURCES, PROBE("{at: ID0, use: feed}, {at: QD0}, {at: MD1, use: both}"));
    pthread_t threads[2];
    for (uint32_t i = 0; i < COUNT_OF(threads); i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, keep_scanning, io_rig_scheduler(i)), 0);
    for (uint64_t turn = 1; turn < 60; turn++) {
        const uint64_t value = turn * 0x01010101;
        io_rig_feed(0, value);
        while (!io_rig_write(2, 0, 1, value))
            usleep(100);
        io_rig_force("%MD0", turn % 2 ? "1" : "2");
        for (uint64_t seen = 0; seen != value; usleep(100)) {
            seen = io_rig_observe(1);
            if ((seen != value && seen != value - 0x01010101) || io_rig_observe(2) != value)
                ck_abort_msg("turn %d saw a torn or older value", (int)turn);
        }
    }
    is_over = true;
    for (uint32_t i = 0; i < COUNT_OF(threads); i++)
        pthread_join(threads[i], NULL);
}
END_TEST

static const char *const refusals[][2] = {
    {"io: {driver: probe}", "expected a list"},
    {"io: [{name: x}]", "'driver' is required"},
    {"io: [{drivr: probe}]", "is 'drivr' a slip for 'driver'?"},
    {"io: [{driver: mqtt}]", "install the package plcvm-mqtt"},
    {"io: [{driver: probe, on_eror: warn}]", "did you mean 'on_error'?"},
    {"io: [{driver: probe, stale: keep}]", "t.yaml:1:29: io probe: stale: 'keep' is not one of"},
    {"io: [{driver: probe, name: a}, {driver: probe, name: A}]", "an earlier entry is called"},
    {"io: [{driver: probe, health: %IX0.0}]", "an address needs quotes"},
    {"io: [{driver: probe, health: p.r}]", "neither a BOOL nor an integer"},
    {PROBE("{at: IW0, cuont: 2}"), "did you mean 'count'?"},
    {PROBE("{at: IX0.8}"), "is no address"},
    {PROBE("{at: IW131071, count: 2}"), "past the limit"},
    {PROBE("{at: MW0, use: feed}"), "use an input"},
    {PROBE("{name: p.q, use: feed}"), "lies in %Q"},
    {PROBE("{name: p.kept, use: feed}"), "p.kept is retained"},
    {PROBE("{name: p.fixed, use: write}"), "read-only"},
    {PROBE("{name: p.list}"), "one at a time"},
    {PROBE("{at: IW0, use: feed}, {at: IX1.7, use: feed}"), "overlap those from %IW0"},
    {PROBE("{at: IB1, use: feed}, {name: p.i, use: feed}"), "is fed already"},
    {PROBE("{at: IW5, use: feed}") "bindings: {p.kept: '%IW5'}", "p.kept is retained"},
    {"bindings: {p.r: '%IW5'}", "with 32 bits, but %IW5 has 16"},
    {"bindings: {p.i: '%IW5'}", "has an address already"},
    {"bindings: {p.r: '%QD4', p.kept: '%QW8'}", "earlier binding"},
    {"bindings: {p.kept: '%QW0'}", "the program itself uses"},
    {"safe_outputs: {p.r: 1}", "p.r is no output"},
    {"safe_outputs: {'%QB0': 256}", "does not fit"},
    {"safe_outputs: [p.q]", "expected keys with values"},
};

START_TEST(a_bad_configuration_is_refused_with_its_place)
{
    ck_assert(
        !io_rig_try_open(SIMPLE("VAR i AT %IW0 : INT; q AT %QW0 : INT; r : REAL; "
                                "list : ARRAY[1..2] OF INT; END_VAR VAR RETAIN kept : INT; END_VAR "
                                "VAR CONSTANT fixed : INT := 1; END_VAR",
                                ";"),
                         refusals[_i][0]));
    assert_contains(io_rig.error.message, refusals[_i][1]);
    assert_contains(io_rig.error.message, "t.yaml:");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, io_rig_close);
    tcase_add_test(tests, outputs_are_safe_unless_rounds_run);
    tcase_add_test(tests, a_halt_waits_for_a_true_confirmation_or_the_timeout);
    tcase_add_test(tests, a_write_happens_once_and_shows_at_once);
    tcase_add_test(tests, a_retained_value_can_be_written_after_a_fault);
    tcase_add_test(tests, the_image_goes_on_past_the_program);
    tcase_add_loop_test(tests, bits_at_any_position_leave_their_neighbours_alone, 0, 24);
    tcase_add_test(tests, separate_areas_do_not_overlap);
    tcase_add_test(tests, an_input_triggers_its_task_in_the_same_round);
    tcase_add_loop_test(tests, stale_inputs_come_with_the_health, 0, 2);
    tcase_add_test(tests, even_a_short_outage_faults);
    tcase_add_test(tests, a_start_that_faults_at_once_shows_its_values);
    tcase_add_test(tests, forces_hold_against_plant_and_program);
    tcase_add_test(tests, a_change_keeps_ranges_and_forces_or_is_refused);
    tcase_add_test(tests, variables_go_as_text);
    tcase_add_test(tests, each_resource_serves_its_own_part);
    tcase_add_test(tests, a_resource_that_has_yet_to_run_shows_its_initial_values);
    tcase_add_test(tests, a_waiting_write_follows_its_variable_to_another_resource);
    tcase_add_test(tests, writes_and_halts_go_on_while_their_counters_wrap);
    tcase_add_test(tests, threads_never_see_half_of_anything);
    tcase_add_loop_test(tests, a_bad_configuration_is_refused_with_its_place, 0,
                        COUNT_OF(refusals));
}
