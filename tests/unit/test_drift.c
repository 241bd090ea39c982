/* Tests that a task's drift shows a grid that slides, and nothing else. */
#include "core/scheduler/scheduler_state.h"
#include "scheduler_rig.h"
#include "seeded.h"
#include "suite.h"

static struct rig rig;
static struct rig changed;

/* The true time. The rigs' own clocks decide what is due, and a test may let them slide. */
static struct manual_clock telemetry;
static int64_t slid_ns;
static struct debug_pause debug_pause;

static void set_up(void)
{
    rig_init(&rig);
    rig_init(&changed);
    manual_clock_init(&telemetry, 0);
    slid_ns = 0;
    debug_pause = (struct debug_pause){0};
}

static void tear_down(void)
{
    rig_free(&rig);
    rig_free(&changed);
}

static void create(struct rig *which, struct task task)
{
    rig_add(which, task, 1);
    rig_create(which, (struct scheduler_options){.telemetry = &telemetry.clock,
                                                 .debug_pause = &debug_pause});
}

static void start(struct task task)
{
    create(&rig, task);
    rig_start(&rig);
}

static void round_at(struct rig *which, int64_t time)
{
    telemetry.now = time + slid_ns;
    rig_round_at(which, time);
}

/* Runs rounds just at their grid points. Before each, the scheduling clock loses `slide_ns`. */
static void run_slots(struct rig *which, int count, int64_t slide_ns)
{
    for (int i = 0; i < count; i++) {
        slid_ns += slide_ns;
        round_at(which, rig_next_due(which));
    }
}

static int64_t drift_of(const struct rig *which)
{
    return rig_summary(which, 0).drift_ns;
}

START_TEST(a_clock_that_slides_shows_as_drift)
{
    const int64_t slide_ns = _i == 0 ? 70 : -70;
    start(rig_cyclic(MS, 0));
    run_slots(&rig, DRIFT_WINDOW, slide_ns);
    ck_assert_int_eq(drift_of(&rig), 0);
    for (int64_t windows = 1; windows <= 100; windows++) {
        run_slots(&rig, DRIFT_WINDOW, slide_ns);
        ck_assert_int_eq(drift_of(&rig), windows * DRIFT_WINDOW * slide_ns);
    }
    ck_assert_uint_eq(rig_summary(&rig, 0).skipped_slots, 0);
    ck_assert_uint_eq(rig_summary(&rig, 0).overruns, 0);
}
END_TEST

/* This moves the scheduler's slot times, as would a scheduler that counted each interval from a
 * late wake-up. */
START_TEST(a_grid_that_slides_hides_from_lateness_but_not_from_drift)
{
    start(rig_cyclic(MS, 0));
    run_slots(&rig, DRIFT_WINDOW, 0);
    for (int i = 0; i < 10 * DRIFT_WINDOW; i++) {
        rig.scheduler->tasks[0].timing.grid.next_due += 30 * NS_PER_US;
        rig.scheduler->next_due += 30 * NS_PER_US;
        run_slots(&rig, 1, 0);
    }
    ck_assert_uint_eq(rig_summary(&rig, 0).lateness_max_ns, 0);
    ck_assert_int_eq(drift_of(&rig), (9 * DRIFT_WINDOW + 1) * (30 * NS_PER_US));
}
END_TEST

START_TEST(late_scans_and_skipped_slots_are_no_drift)
{
    uint64_t seed = 3;
    start(rig_cyclic(MS + 7, 0));
    for (int i = 0; i < 100 * DRIFT_WINDOW; i++) {
        const uint64_t latest = i % 8 == 5 ? 1 : i % 8 == 2 ? 40 * MS : MS;
        round_at(&rig, rig_next_due(&rig) + seeded_below(&seed, latest));
        ck_assert_int_eq(drift_of(&rig), 0);
    }
    ck_assert_uint_gt(rig_summary(&rig, 0).skipped_slots, 1000);
}
END_TEST

START_TEST(slots_that_single_holds_back_are_no_drift)
{
    start(rig_on_single(0, MS));
    run_slots(&rig, DRIFT_WINDOW, 0);
    rig.memory->singles[0] = 1;
    round_at(&rig, rig_next_due(&rig) - MS / 2);
    run_slots(&rig, 3, 0);
    round_at(&rig, rig_next_due(&rig) + 20 * MS);
    rig.memory->singles[0] = 0;
    ck_assert_int_eq(rig.instances[0].runs, DRIFT_WINDOW + 1);
    run_slots(&rig, 2 * DRIFT_WINDOW, 0);
    ck_assert_int_eq(drift_of(&rig), 0);
    slid_ns = 5;
    run_slots(&rig, DRIFT_WINDOW, 0);
    ck_assert_int_eq(drift_of(&rig), 5);
}
END_TEST

static void pause_round(struct debug_hook *hook, struct scheduler *scheduler,
                        const struct statement *statement)
{
    (void)hook;
    (void)statement;
    scheduler_pause(scheduler);
    ck_assert(scheduler_own_pause(scheduler));
    rig.now += 3 * NS_PER_SECOND + 11;
    telemetry.now += 3 * NS_PER_SECOND + 11;
    scheduler_resume(scheduler, false);
}

START_TEST(a_debuggers_pause_is_no_drift)
{
    struct debug_hook hook = {pause_round};
    const struct source_line line = {
        .instruction = rig.program->functions.items[1].first, .file = PROGRAM_NONE, .line = 1};
    ck_assert(vector_push(&rig.program->lines, line));
    start(rig_cyclic(MS, 0));
    run_slots(&rig, DRIFT_WINDOW, 0);
    scheduler_set_debug_hook(rig.scheduler, &hook);
    for (int i = 0; i < 2 * DRIFT_WINDOW; i++)
        round_at(&rig, rig_next_due(&rig) + 5 * MS / 2);
    ck_assert_int_gt(debug_pause.total_ns, NS_PER_SECOND * 6 * DRIFT_WINDOW);
    ck_assert_int_eq(drift_of(&rig), 0);
    scheduler_set_debug_hook(rig.scheduler, NULL);
    slid_ns = 5;
    run_slots(&rig, 2 * DRIFT_WINDOW, 0);
    ck_assert_int_eq(drift_of(&rig), 5);
}
END_TEST

START_TEST(a_restart_begins_a_new_count)
{
    start(rig_cyclic(MS, 0));
    run_slots(&rig, 2 * DRIFT_WINDOW + 3, 100);
    ck_assert_int_ne(drift_of(&rig), 0);
    scheduler_stop(rig.scheduler);
    telemetry.now = slid_ns = NS_PER_DAY;
    rig_start(&rig);
    ck_assert_int_eq(drift_of(&rig), 0);
    run_slots(&rig, 3 * DRIFT_WINDOW, 0);
    ck_assert_int_eq(drift_of(&rig), 0);
}
END_TEST

static void change_to(struct task task)
{
    create(&changed, task);
    ck_assert_int_eq(scheduler_initialise(changed.scheduler), SCHEDULER_READY);
    scheduler_take_over(changed.scheduler, rig.scheduler, scheduler_next_due(rig.scheduler));
    scheduler_inherit_task(changed.scheduler, 0, rig.scheduler, 0);
}

START_TEST(an_online_change_continues_the_count)
{
    start(rig_on_single(0, MS));
    run_slots(&rig, DRIFT_WINDOW, 0);
    rig.memory->singles[0] = 1;
    run_slots(&rig, 3, 0);
    change_to(rig_cyclic(MS, 0));
    slid_ns = 900;
    run_slots(&changed, DRIFT_WINDOW, 0);
    ck_assert_int_eq(drift_of(&changed), 900);
}
END_TEST

START_TEST(a_retimed_task_keeps_its_drift_and_gains_none)
{
    start(rig_cyclic(MS, 0));
    run_slots(&rig, DRIFT_WINDOW, 0);
    slid_ns = 900;
    run_slots(&rig, DRIFT_WINDOW + 5, 0);
    change_to(rig_cyclic(7 * MS, 0));
    for (int i = 0; i < 3 * DRIFT_WINDOW; i++) {
        ck_assert_int_eq(drift_of(&changed), 900);
        run_slots(&changed, 1, 0);
    }
    slid_ns += 50;
    run_slots(&changed, DRIFT_WINDOW, 0);
    ck_assert_int_eq(drift_of(&changed), 950);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, a_clock_that_slides_shows_as_drift, 0, 2);
    tcase_add_test(tests, a_grid_that_slides_hides_from_lateness_but_not_from_drift);
    tcase_add_test(tests, late_scans_and_skipped_slots_are_no_drift);
    tcase_add_test(tests, slots_that_single_holds_back_are_no_drift);
    tcase_add_test(tests, a_debuggers_pause_is_no_drift);
    tcase_add_test(tests, a_restart_begins_a_new_count);
    tcase_add_test(tests, an_online_change_continues_the_count);
    tcase_add_test(tests, a_retimed_task_keeps_its_drift_and_gains_none);
}
