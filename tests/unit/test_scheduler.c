/* Tests which tasks the scheduler runs, when, and in what order. */
#include <inttypes.h>
#include <stddef.h>

#include "scheduler_rig.h"
#include "seeded.h"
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

START_TEST(jitter_adds_up_to_no_offset)
{
    const int64_t cycles = 1000000;
    const int64_t interval = MS + 7;
    uint64_t seed = 1;
    rig_add(&rig, rig_cyclic(interval, 0), 1);
    rig_start(&rig);
    for (int64_t k = 0; k < cycles; k++) {
        const int64_t due = rig_next_due(&rig);
        rig_round_at(&rig, due + seeded_below(&seed, (uint64_t)interval));
        if (due != k * interval || rig.instances[0].time != due)
            ck_abort_msg("scan %" PRId64 " is off the grid", k);
    }
    ck_assert_int_eq(rig.instances[0].runs, cycles);
    ck_assert_uint_eq(rig_summary(&rig, 0).scans, (uint64_t)cycles);
    ck_assert_uint_eq(rig_summary(&rig, 0).skipped_slots, 0);
    ck_assert_uint_eq(rig_summary(&rig, 0).overruns, 0);
}
END_TEST

START_TEST(a_stall_gives_one_scan_and_rejoins_the_grid)
{
    rig_add(&rig, rig_cyclic(10 * MS, 0), 1);
    rig_start(&rig);
    assert_round(&rig, 0, "a");
    assert_round(&rig, 10 * MS - 1, "");
    assert_round(&rig, 57 * MS, "a");
    ck_assert_uint_eq(rig.last_scan.skipped_slots, 4);
    ck_assert_int_eq(rig.instances[0].time, 50 * MS);
    ck_assert_int_eq(rig_next_due(&rig), 60 * MS);
    assert_round(&rig, 57 * MS, "");
    assert_round(&rig, 60 * MS - 1, "");
    assert_round(&rig, 70 * MS - 1, "a");
    ck_assert_uint_eq(rig.last_scan.skipped_slots, 0);
    assert_round(&rig, 80 * MS, "a");
    ck_assert_uint_eq(rig_summary(&rig, 0).skipped_slots, 5);
    ck_assert_uint_eq(rig_summary(&rig, 0).overruns, 2);
}
END_TEST

START_TEST(harmonic_periods_stay_aligned_through_stalls)
{
    static const int64_t intervals[] = {MS, 2 * MS, 10 * MS};
    uint64_t seed = 2;
    for (uint32_t i = 0; i < 3; i++)
        rig_add(&rig, rig_cyclic(intervals[i], i), 1);
    rig_start(&rig);
    int64_t now = 0;
    for (int round = 0; round < 20000; round++) {
        const int64_t due = rig_next_due(&rig);
        const bool stalls = seeded_below(&seed, 50) == 0;
        now = due + seeded_below(&seed, (uint64_t)(stalls ? 40 * MS : MS));
        const char *ran = rig_round_at(&rig, now);
        const size_t count = 1U + (due % intervals[1] == 0) + (due % intervals[2] == 0);
        if (strncmp(ran, "abc", strlen(ran)) != 0 || (!stalls && strlen(ran) != count))
            ck_abort_msg("%s ran at %" PRId64, ran, now);
    }
    for (uint32_t i = 0; i < 3; i++) {
        const struct task_summary task = rig_summary(&rig, i);
        ck_assert_uint_gt(task.skipped_slots, 0);
        ck_assert_uint_eq(task.scans + task.skipped_slots, (uint64_t)(now / intervals[i] + 1));
    }
}
END_TEST

START_TEST(uptime_passes_32_bits)
{
    const int64_t unit = _i == 0 ? NS_PER_US : MS;
    const int64_t first = (unit << 32) / MS - 2;
    rig_add(&rig, rig_cyclic(MS, 0), 1);
    rig_start(&rig);
    for (int64_t slot = first; slot < first + 5; slot++) {
        assert_round(&rig, slot * MS + 5, "a");
        assert_round(&rig, slot * MS + 6, "");
        ck_assert_int_eq(rig.instances[0].time, slot * MS);
    }
    ck_assert_uint_eq(rig_summary(&rig, 0).skipped_slots, (uint64_t)first);
    ck_assert_uint_eq(rig_summary(&rig, 0).lateness_max_ns, 5);
}
END_TEST

static void assert_state(const char *name)
{
    ck_assert_str_eq(scheduler_state_name(scheduler_state(rig.scheduler)), name);
}

START_TEST(only_a_running_scheduler_scans)
{
    rig_add(&rig, rig_freewheeling(0), 1);
    rig_create(&rig, (struct scheduler_options){0});
    scheduler_stop(rig.scheduler);
    assert_state("ready");
    assert_round(&rig, 0, "");

    rig_start(&rig);
    assert_round(&rig, 0, "a");
    scheduler_stop(rig.scheduler);
    assert_state("stopped");
    assert_round(&rig, MS, "");
    ck_assert_int_eq(rig.instances[0].runs, 1);

    rig_start(&rig);
    rig.instances[0].divisor = 0;
    assert_round(&rig, 0, "a");
    scheduler_stop(rig.scheduler);
    assert_state("faulted");
    assert_round(&rig, MS, "");

    rig_start(&rig);
    assert_round(&rig, 0, "a");
    assert_state("running");
}
END_TEST

START_TEST(a_start_clears_variables_statistics_and_grid)
{
    rig_add(&rig, rig_cyclic(MS, 0), 1);
    rig_start(&rig);
    assert_round(&rig, 90 * MS + 500, "a");
    ck_assert_int_eq(scheduler_start(rig.scheduler), SCHEDULER_RUNNING);
    const struct task_summary task = rig_summary(&rig, 0);
    ck_assert(task.scans == 0 && task.skipped_slots == 0 && task.overruns == 0);
    ck_assert(task.lateness_p99_ns == 0 && task.lateness_max_ns == 0);
    ck_assert_int_eq(rig.instances[0].runs, 0);
    ck_assert_int_eq(rig.instances[0].divisor, 1);
    ck_assert_int_eq(rig_next_due(&rig), 90 * MS + 500);
    rig_round_at(&rig, 91 * MS + 500);
    ck_assert_int_eq(rig.instances[0].time, MS);
}
END_TEST

START_TEST(order_is_priority_then_longest_waiting_then_position)
{
    rig_add(&rig, rig_cyclic(10 * MS, 5), 1);
    rig_add(&rig, rig_cyclic(10 * MS, 5), 1);
    rig_add(&rig, rig_cyclic(4 * MS, 5), 1);
    rig_add(&rig, rig_freewheeling(9), 1);
    rig_add(&rig, rig_cyclic(10 * MS, 1), 1);
    rig_add(&rig, rig_freewheeling(5), 1);
    rig_start(&rig);
    assert_round(&rig, 0, "eabcfd");
    assert_round(&rig, 11 * MS, "ecabfd");
    assert_round(&rig, 16 * MS, "cfd");
    assert_round(&rig, 20 * MS, "eabcfd");
}
END_TEST

START_TEST(instances_run_in_the_order_listed)
{
    rig_add(&rig, rig_cyclic(MS, 1), 3);
    rig_add(&rig, rig_cyclic(MS, 2), 0);
    rig_add(&rig, rig_cyclic(MS, 0), 2);
    rig.program->instances.items[1].task = 2;
    rig_start(&rig);
    assert_round(&rig, 0, "bdeac");
    ck_assert_uint_eq(rig_summary(&rig, 0).scans, 1);
    ck_assert_int_eq(rig.memory->rounds, 1);
    assert_round(&rig, 1, "");
    ck_assert_int_eq(rig.memory->rounds, 1);
}
END_TEST

START_TEST(an_event_task_runs_once_for_each_rising_edge)
{
    static const uint8_t input[] = {0, 1, 1, 0, 2, 3, 0, 1};
    static const char ran[] = "-a---a-a";
    rig_add(&rig, rig_on_single(0, 0), 1);
    rig_start(&rig);
    ck_assert_int_eq(scheduler_next_due(rig.scheduler), SCHEDULER_NEVER);
    for (int64_t i = 0; ran[i]; i++) {
        rig.memory->singles[0] = input[i];
        ck_assert(scheduler_is_dormant(rig.scheduler) == (ran[i] == '-'));
        assert_round(&rig, i * MS, ran[i] == '-' ? "" : "a");
    }
    ck_assert_int_eq(rig.instances[0].time, 7 * MS);
}
END_TEST

START_TEST(an_input_that_starts_true_is_no_edge)
{
    struct task task = rig_on_single(0, 0);
    task.single.offset = rig.program->shared_end + offsetof(struct rig_instance, divisor);
    rig_add(&rig, task, 1);
    rig_start(&rig);
    assert_round(&rig, 0, "");
    rig.instances[0].divisor = 2;
    assert_round(&rig, 1, "");
    rig.instances[0].divisor = 1;
    assert_round(&rig, 2, "a");
}
END_TEST

START_TEST(single_holds_back_the_interval)
{
    rig_add(&rig, rig_on_single(0, 10 * MS), 1);
    rig_start(&rig);
    assert_round(&rig, 0, "a");
    rig.memory->singles[0] = 1;
    assert_round(&rig, 3 * MS, "a");
    ck_assert(scheduler_is_dormant(rig.scheduler));
    assert_round(&rig, 10 * MS, "");
    assert_round(&rig, 40 * MS, "");
    rig.memory->singles[0] = 0;
    assert_round(&rig, 45 * MS, "");
    assert_round(&rig, 50 * MS, "a");
    rig.memory->singles[0] = 1;
    assert_round(&rig, 60 * MS, "a");
    ck_assert_uint_eq(rig_summary(&rig, 0).skipped_slots, 0);
    ck_assert_uint_eq(rig_summary(&rig, 0).overruns, 0);
}
END_TEST

START_TEST(a_disabled_task_is_initialised_and_never_runs)
{
    rig_add(&rig, rig_cyclic(MS, 0), 1);
    rig_add(&rig, rig_freewheeling(0), 1);
    rig.program->tasks.items[0].enabled = rig.program->tasks.items[1].enabled = false;
    rig_start(&rig);
    assert_round(&rig, 0, "");
    ck_assert_int_eq(rig.instances[0].divisor, 1);
    ck_assert_int_eq(scheduler_next_due(rig.scheduler), SCHEDULER_NEVER);
    ck_assert(scheduler_is_dormant(rig.scheduler));
}
END_TEST

START_TEST(a_freewheeling_task_runs_every_round_and_time_never_goes_back)
{
    uint64_t seed = 3;
    rig_add(&rig, rig_freewheeling(1), 1);
    rig_add(&rig, rig_cyclic(10 * MS, 0), 1);
    rig_start(&rig);
    for (int64_t now = 0, before = 0, round = 1; round <= 500; round++) {
        const bool is_due = now >= rig_next_due(&rig);
        assert_round(&rig, now, is_due ? "ba" : "a");
        ck_assert_int_ge(rig.instances[0].time, before);
        before = rig.instances[0].time;
        now += seeded_below(&seed, 12 * MS);
    }
    ck_assert_uint_eq(rig_summary(&rig, 0).overruns, 0);
}
END_TEST

static int64_t erratic_now(struct clock *clock)
{
    struct manual_clock *erratic = (struct manual_clock *)clock;
    uint64_t seed = (uint64_t)erratic->now;
    return erratic->now += 1 + (int64_t)seeded_below(&seed, 90 * MS);
}

START_TEST(the_telemetry_clock_cannot_alter_dispatch)
{
    struct manual_clock erratic = {.clock.now = erratic_now};
    rig_add(&rig, rig_cyclic(MS, 0), 1);
    rig_add(&rig, rig_cyclic(2 * MS, 0), 1);
    rig_create(&rig,
               (struct scheduler_options){.telemetry = &erratic.clock, .fault_on_overrun = true});
    rig_start(&rig);
    for (int64_t slot = 0; slot < 200; slot++) {
        assert_round(&rig, slot * MS, slot % 2 == 0 ? "ab" : "a");
        ck_assert_int_eq(rig.instances[0].time, slot * MS);
    }
    ck_assert_uint_eq(rig_summary(&rig, 0).overruns, 0);
    ck_assert_uint_gt(rig_summary(&rig, 0).exec_max_ns, 50 * MS);
}
END_TEST

static struct manual_clock ticking;
static int64_t latched_at;

static const char *note_latch(struct io_hooks *io_hooks, struct scheduler *scheduler,
                              uint32_t resource)
{
    (void)io_hooks;
    (void)scheduler;
    (void)resource;
    latched_at = latched_at ? latched_at : ticking.now;
    return NULL;
}

static void commit_nothing(struct io_hooks *io_hooks, struct scheduler *scheduler,
                           uint32_t resource, bool has_run, int64_t program_time)
{
    (void)io_hooks;
    (void)scheduler;
    (void)resource;
    (void)has_run;
    (void)program_time;
}

START_TEST(a_round_that_is_entered_early_latches_at_its_grid_point)
{
    struct io_hooks io_hooks = {.latch = note_latch, .commit = commit_nothing};
    manual_clock_init(&ticking, 0);
    rig_add(&rig, rig_cyclic(MS, 0), 1);
    rig_create(&rig,
               (struct scheduler_options){.clock = &ticking.clock, .telemetry = &ticking.clock});
    scheduler_set_io_hooks(rig.scheduler, &io_hooks);
    rig_start(&rig);
    ck_assert(scheduler_run_round(rig.scheduler));
    latched_at = 0;
    ticking.now = MS - 5000;
    ticking.tick = 10;
    ck_assert(scheduler_run_round_at(rig.scheduler, MS));
    ck_assert_int_eq(latched_at, MS + ticking.tick);
    ck_assert_int_eq(rig.instances[0].runs, 2);
    ck_assert_int_eq(rig.instances[0].time, MS);
    ck_assert_int_gt(rig.last_scan.start_ns, latched_at);
    ck_assert_uint_eq(rig_summary(&rig, 0).lateness_max_ns,
                      (uint64_t)(rig.last_scan.start_ns - MS));
}
END_TEST

START_TEST(the_manual_clock_moves_only_forwards)
{
    struct manual_clock manual;
    manual_clock_init(&manual, 5);
    manual.clock.sleep_until(&manual.clock, 3);
    ck_assert_int_eq(manual.clock.now(&manual.clock), 5);
    manual.clock.sleep_until(&manual.clock, 9);
    manual.tick = 2;
    ck_assert_int_eq(manual.clock.now(&manual.clock), 9);
    ck_assert_int_eq(manual.clock.now(&manual.clock), 11);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, jitter_adds_up_to_no_offset);
    tcase_add_test(tests, a_stall_gives_one_scan_and_rejoins_the_grid);
    tcase_add_test(tests, harmonic_periods_stay_aligned_through_stalls);
    tcase_add_loop_test(tests, uptime_passes_32_bits, 0, 2);
    tcase_add_test(tests, only_a_running_scheduler_scans);
    tcase_add_test(tests, a_start_clears_variables_statistics_and_grid);
    tcase_add_test(tests, order_is_priority_then_longest_waiting_then_position);
    tcase_add_test(tests, instances_run_in_the_order_listed);
    tcase_add_test(tests, an_event_task_runs_once_for_each_rising_edge);
    tcase_add_test(tests, an_input_that_starts_true_is_no_edge);
    tcase_add_test(tests, single_holds_back_the_interval);
    tcase_add_test(tests, a_disabled_task_is_initialised_and_never_runs);
    tcase_add_test(tests, a_freewheeling_task_runs_every_round_and_time_never_goes_back);
    tcase_add_test(tests, the_telemetry_clock_cannot_alter_dispatch);
    tcase_add_test(tests, a_round_that_is_entered_early_latches_at_its_grid_point);
    tcase_add_test(tests, the_manual_clock_moves_only_forwards);
}
