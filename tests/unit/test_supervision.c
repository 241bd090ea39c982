/* What the scheduler measures, and how it faults. */
#include "core/scheduler/watchdog.h"
#include "sample.h"
#include "scheduler_rig.h"
#include "suite.h"

static struct rig rig;

static void set_up(void)
{
    rig_init(&rig);
}

static void tear_down(void)
{
    rig_free(&rig);
}

static void assert_fault(const char *code, const char *summary)
{
    struct fault_report report;
    ck_assert_int_eq(scheduler_state(rig.scheduler), SCHEDULER_FAULTED);
    fault_explain(rig.program, scheduler_fault(rig.scheduler), &report);
    ck_assert_str_eq(report.code, code);
    assert_contains(report.summary, summary);
}

START_TEST(a_trap_aborts_the_round)
{
    rig_add(&rig, rig_cyclic(MS, 0), 1);
    rig_add(&rig, rig_cyclic(MS, 1), 3);
    rig_add(&rig, rig_cyclic(MS, 2), 1);
    rig_start(&rig);
    assert_round(&rig, 0, "abcde");
    ck_assert(!rig.last_scan.trapped);
    rig.instances[2].divisor = 0;
    assert_round(&rig, MS, "abc");
    ck_assert(rig.last_scan.trapped);
    assert_fault("V4001", "divide by zero (task task1, instance inst2, in body)");
    ck_assert_uint_eq(rig_summary(&rig, 2).scans, 1);
}
END_TEST

START_TEST(a_trap_during_initialisation_faults_the_start)
{
    rig_add(&rig, rig_cyclic(MS, 0), 2);
    struct instance *second = &rig.program->instances.items[1];
    second->init = second->body;
    rig_create(&rig, (struct scheduler_options){0});
    ck_assert_int_eq(scheduler_start(rig.scheduler), SCHEDULER_FAULTED);
    assert_fault("V4001", "divide by zero (task task0, instance inst1, in body)");
    assert_round(&rig, 0, "");
}
END_TEST

START_TEST(falling_behind_counts_as_one_overrun)
{
    rig_add(&rig, rig_cyclic(MS, 0), 1);
    rig_start(&rig);
    rig.instances[0].cost_ns = MS;
    assert_round(&rig, 0, "a");
    ck_assert_uint_eq(rig_summary(&rig, 0).overruns, 0);
    rig.instances[0].cost_ns = 3 * MS + 1;
    assert_round(&rig, MS, "a");
    ck_assert_uint_eq(rig_summary(&rig, 0).overruns, 1);
    rig.instances[0].cost_ns = 1;
    assert_round(&rig, 4 * MS + 1, "a");
    ck_assert_uint_eq(rig_summary(&rig, 0).overruns, 1);
    ck_assert_uint_eq(rig_summary(&rig, 0).skipped_slots, 2);
    ck_assert_int_eq(rig_next_due(&rig), 5 * MS);
}
END_TEST

START_TEST(waiting_for_a_more_urgent_task_can_overrun)
{
    rig_add(&rig, rig_cyclic(10 * MS, 0), 1);
    rig_add(&rig, rig_cyclic(MS, 1), 1);
    rig_start(&rig);
    rig.instances[0].cost_ns = 2 * MS;
    assert_round(&rig, 0, "ab");
    ck_assert_uint_eq(rig_summary(&rig, 0).overruns, 0);
    ck_assert_uint_eq(rig_summary(&rig, 1).overruns, 1);
    ck_assert_uint_eq(rig_summary(&rig, 1).lateness_max_ns, 2 * MS);
    ck_assert_int_eq(rig.instances[1].time, 0);
}
END_TEST

START_TEST(an_overrun_faults_if_asked_to)
{
    const bool stalls = _i == 1;
    rig_add(&rig, rig_cyclic(MS, 0), 1);
    rig_add(&rig, rig_cyclic(MS, 1), 1);
    rig_create(&rig, (struct scheduler_options){.fault_on_overrun = true});
    rig_start(&rig);
    assert_round(&rig, 0, "ab");
    rig.instances[0].cost_ns = stalls ? 0 : MS + 1;
    assert_round(&rig, stalls ? 2 * MS : MS, "a");
    assert_fault("V4101",
                 "task overrun: a scan missed its interval of 1ms (task task0, instance inst0)");
}
END_TEST

START_TEST(the_watchdog_stops_an_endless_loop)
{
    struct task task = rig_cyclic(MS, 0);
    task.watchdog_ns = _i == 0 ? 0 : 3 * MS;
    const int64_t limit = _i == 0 ? 20 * MS : 3 * MS;
    rig_add(&rig, task, 3);
    rig_create(&rig, (struct scheduler_options){.watchdog_ns = 20 * MS});
    rig_start(&rig);
    rig.instances[1].hangs = 1;
    assert_round(&rig, 0, "ab");
    ck_assert_int_gt(rig.now - RIG_EPOCH, limit);
    ck_assert_int_lt(rig.now - RIG_EPOCH, limit + MS);
    assert_fault("V4003", _i == 0 ? "more than 20ms (task task0, instance inst1, in body)"
                                  : "more than 3ms (task task0, instance inst1, in body)");
    rig_start(&rig);
    assert_round(&rig, 0, "abc");
}
END_TEST

START_TEST(the_watchdog_times_a_whole_scan_and_each_scan_anew)
{
    rig_add(&rig, rig_freewheeling(0), 2);
    rig_add(&rig, rig_freewheeling(1), 1);
    rig_create(&rig, (struct scheduler_options){.watchdog_ns = 4 * MS});
    rig_start(&rig);
    for (int i = 0; i < 3; i++)
        rig.instances[i].cost_ns = 2 * MS;
    assert_round(&rig, 0, "abc");
    assert_round(&rig, 6 * MS, "abc");
    rig.instances[0].cost_ns++;
    assert_round(&rig, 12 * MS, "ab");
    assert_fault("V4003",
                 "watchdog timeout: the scan ran for more than 4ms (task task0, instance inst1)");
}
END_TEST

/* Each function calls the one before twice: 2^60 calls and not one jump. */
START_TEST(the_watchdog_stops_calls_that_multiply)
{
    struct builder builder = {.program = rig.program};
    uint32_t function = rig.program->resources.items[0].round_start;
    for (int level = 0; level < 60; level++) {
        builder_begin_function(&builder, "twice", 0);
        for (int call = 0; call < 2; call++)
            builder_emit(&builder, OP_CALL, SCALAR_NONE, operand_number(function));
        function = builder_end_function(&builder);
    }
    rig_add(&rig, rig_cyclic(MS, 0), 1);
    *(_i == 0 ? &rig.program->instances.items[0].body : &rig.program->resources.items[0].init) =
        function;
    sample_finish(&builder);

    struct manual_clock ticking;
    manual_clock_init(&ticking, 0);
    ticking.tick = WATCHDOG_LONGEST_SLICE_NS;
    rig_create(&rig,
               (struct scheduler_options){.telemetry = &ticking.clock, .watchdog_ns = 100 * MS});
    scheduler_start(rig.scheduler);
    scheduler_run_round(rig.scheduler);
    assert_fault("V4003", _i == 0 ? "more than 100ms (task task0, instance inst0, in "
                                  : "more than 5000ms (resource res, in ");
}
END_TEST

START_TEST(a_stall_inside_a_scan_does_not_trip_the_watchdog)
{
    rig_add(&rig, rig_cyclic(MS, 0), 1);
    rig_create(&rig, (struct scheduler_options){.watchdog_ns = 20 * MS});
    rig_start(&rig);
    rig.instances[0].cost_ns = 1;
    rig.stall_ns = 5000 * MS;
    assert_round(&rig, 0, "a");
    assert_round(&rig, 5000 * MS + 1, "a");
    ck_assert_int_eq(scheduler_state(rig.scheduler), SCHEDULER_RUNNING);
    ck_assert_uint_eq(rig_summary(&rig, 0).skipped_slots, 4999);
}
END_TEST

START_TEST(the_observer_and_the_statistics_see_each_scan)
{
    rig_add(&rig, rig_cyclic(MS, 1), 2);
    rig_add(&rig, rig_cyclic(MS, 0), 1);
    rig_start(&rig);
    rig.instances[0].cost_ns = 100;
    rig.instances[1].cost_ns = 200;
    rig.instances[2].cost_ns = 50;
    assert_round(&rig, 7, "cab");
    ck_assert_uint_eq(rig.observed, 2);
    ck_assert_uint_eq(rig.last_scan.task, 0);
    ck_assert_int_eq(rig.last_scan.start_ns, RIG_EPOCH + 57);
    ck_assert_int_eq(rig.last_scan.end_ns, RIG_EPOCH + 357);
    rig.instances[1].cost_ns = 0;
    assert_round(&rig, MS, "cab");
    const struct task_summary task = rig_summary(&rig, 0);
    ck_assert_uint_eq(task.exec_last_ns, 100);
    ck_assert_uint_eq(task.exec_mean_ns, 200);
    ck_assert_uint_eq(task.exec_max_ns, 300);
    ck_assert_uint_eq(task.lateness_max_ns, 57);
}
END_TEST

static void assert_close_above(uint64_t value, uint64_t exact)
{
    ck_assert_uint_ge(value, exact);
    ck_assert_uint_le(value, exact + exact / LATENESS_STEPS);
}

START_TEST(percentiles_are_at_most_three_percent_high)
{
    static const uint64_t units[] = {1, 33, 1000, 50000001};
    static struct task_stats stats;
    task_stats_reset(&stats);
    for (uint64_t i = 1000; i > 0; i--)
        task_stats_record_lateness(&stats, i * units[_i]);
    const struct task_summary task = task_stats_summarise(&stats);
    assert_close_above(task.lateness_p50_ns, 500 * units[_i]);
    assert_close_above(task.lateness_p99_ns, 990 * units[_i]);
    ck_assert_uint_eq(task.lateness_max_ns, 1000 * units[_i]);
}
END_TEST

START_TEST(no_percentile_exceeds_the_maximum)
{
    static const uint64_t only[] = {0, 31, 1001, INT64_MAX};
    static struct task_stats stats;
    task_stats_reset(&stats);
    task_stats_record_lateness(&stats, only[_i]);
    ck_assert_uint_eq(task_stats_summarise(&stats).lateness_p50_ns, only[_i]);
    ck_assert_uint_eq(task_stats_summarise(&stats).lateness_p99_ns, only[_i]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_trap_aborts_the_round);
    tcase_add_test(tests, a_trap_during_initialisation_faults_the_start);
    tcase_add_test(tests, falling_behind_counts_as_one_overrun);
    tcase_add_test(tests, waiting_for_a_more_urgent_task_can_overrun);
    tcase_add_loop_test(tests, an_overrun_faults_if_asked_to, 0, 2);
    tcase_add_loop_test(tests, the_watchdog_stops_an_endless_loop, 0, 2);
    tcase_add_test(tests, the_watchdog_times_a_whole_scan_and_each_scan_anew);
    tcase_add_loop_test(tests, the_watchdog_stops_calls_that_multiply, 0, 2);
    tcase_add_test(tests, a_stall_inside_a_scan_does_not_trip_the_watchdog);
    tcase_add_test(tests, the_observer_and_the_statistics_see_each_scan);
    tcase_add_loop_test(tests, percentiles_are_at_most_three_percent_high, 0, 4);
    tcase_add_loop_test(tests, no_percentile_exceeds_the_maximum, 0, 4);
}
