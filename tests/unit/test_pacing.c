#include "core/runtime/pacing.h"
#include "core/scheduler/scheduler.h"
#include "suite.h"

#define MS NS_PER_MS

static const struct pacing cyclic = {.gap_ns = MS};
static const struct pacing freewheeling = {.gap_ns = MS, .polls = true};

START_TEST(slices_are_short_but_never_tiny_and_end_on_the_grid_point)
{
    const int64_t waits[] = {10 * MS + 1, 20 * MS - 1, 20 * MS, 20 * MS + 1,
                             10 * NS_PER_SECOND + 7};
    const int64_t start = INT64_C(1) << 53;
    const int64_t due = start + waits[_i];
    int64_t now = start;
    while (now < due) {
        const struct pacing_sleep sleep =
            pacing_next_sleep(&cyclic, now, due, due, PACING_SLICE_NS);
        ck_assert_int_le(sleep.sleep_until - now, PACING_SLICE_NS);
        ck_assert_int_ge(sleep.sleep_until - now, PACING_SLICE_NS / 2);
        ck_assert_int_eq(sleep.spin_until, sleep.sleep_until);
        now = sleep.sleep_until;
    }
    ck_assert_int_eq(now, due);
}
END_TEST

START_TEST(a_halted_thread_wakes_every_slice)
{
    const struct pacing pacing = {.spin_ns = MS};
    const struct pacing_sleep sleep =
        pacing_next_sleep(&pacing, 5, SCHEDULER_NEVER, SCHEDULER_NEVER, PACING_SLICE_NS);
    ck_assert_int_eq(sleep.sleep_until, 5 + PACING_SLICE_NS);
    ck_assert_int_eq(sleep.spin_until, sleep.sleep_until);
}
END_TEST

START_TEST(it_spins_only_before_a_grid_point)
{
    const struct pacing pacing = {.spin_ns = 50 * NS_PER_US};
    struct pacing_sleep sleep = pacing_next_sleep(&pacing, 0, 4 * MS, 4 * MS, PACING_SLICE_NS);
    ck_assert_int_eq(sleep.sleep_until, 4 * MS - pacing.spin_ns);
    ck_assert_int_eq(sleep.spin_until, 4 * MS - PACING_LEAD_NS);
    sleep = pacing_next_sleep(&pacing, 0, MS, 4 * MS, PACING_SLICE_NS);
    ck_assert_int_eq(sleep.sleep_until, MS);
    ck_assert_int_eq(sleep.spin_until, MS);
}
END_TEST

START_TEST(only_a_round_that_is_spun_for_is_entered_early)
{
    const struct pacing long_spin = {.spin_ns = MS};
    const struct pacing short_spin = {.spin_ns = 300};
    ck_assert_int_eq(pacing_round_entry(&long_spin, 4 * MS, 4 * MS), 4 * MS - PACING_LEAD_NS);
    ck_assert_int_eq(pacing_round_entry(&short_spin, 4 * MS, 4 * MS), 4 * MS - 300);
    ck_assert_int_eq(pacing_round_entry(&long_spin, 2 * MS, 4 * MS), 2 * MS);
    ck_assert_int_eq(pacing_round_entry(&cyclic, 4 * MS, 4 * MS), 4 * MS);
}
END_TEST

START_TEST(cyclic_tasks_have_rounds_only_on_the_grid)
{
    ck_assert_int_eq(pacing_next_round(&cyclic, 0, 5, 50 * MS), 50 * MS);
    ck_assert_int_eq(pacing_next_round(&cyclic, 0, 5, SCHEDULER_NEVER), SCHEDULER_NEVER);
}
END_TEST

START_TEST(freewheeling_rests_the_gap_or_a_tenth_of_the_round)
{
    ck_assert_int_eq(pacing_next_round(&freewheeling, 0, 2 * MS, SCHEDULER_NEVER), 3 * MS);
    ck_assert_int_eq(pacing_next_round(&freewheeling, 0, 50 * MS, SCHEDULER_NEVER), 55 * MS);
}
END_TEST

START_TEST(a_round_off_the_grid_gives_way_to_a_grid_point)
{
    ck_assert_int_eq(pacing_next_round(&freewheeling, 0, 2 * MS, 10 * MS), 3 * MS);
    ck_assert_int_eq(pacing_next_round(&freewheeling, 0, 2 * MS, 4 * MS), 4 * MS);
    ck_assert_int_eq(pacing_next_round(&freewheeling, 0, 2 * MS, 2 * MS + 1), 2 * MS + 1);
}
END_TEST

START_TEST(a_level_that_has_overrun_leaves_time_for_the_others)
{
    const struct pacing level = {.gap_ns = MS, .polls = _i == 1, .is_level = true};
    ck_assert_int_eq(pacing_next_round(&level, 0, 19 * MS, 20 * MS), 20 * MS);
    ck_assert_int_eq(pacing_next_round(&level, 0, 30 * MS, 20 * MS), 33 * MS);
    ck_assert_int_eq(pacing_next_round(&level, 0, 900 * MS, 20 * MS), 900 * MS + PACING_SLICE_NS);
    ck_assert_int_eq(pacing_next_round(&cyclic, 0, 30 * MS, 20 * MS), 20 * MS);
}
END_TEST

START_TEST(a_change_waits_for_a_levels_long_sleep_but_for_no_short_one)
{
    const struct pacing level = {.spin_ns = _i * MS, .is_level = true};
    for (int64_t due = MS / 2; due < 30 * MS; due += MS / 2) {
        const struct pacing_sleep sleep =
            pacing_next_sleep(&level, 0, due, due, PACING_BUSY_SLICE_NS);
        ck_assert(pacing_can_take_tasks(&level, 0, sleep.spin_until));
    }
    ck_assert(!pacing_can_take_tasks(&level, 0, PACING_SLICE_NS));
    ck_assert(pacing_can_take_tasks(&cyclic, 0, PACING_SLICE_NS));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_change_waits_for_a_levels_long_sleep_but_for_no_short_one, 0, 2);
    tcase_add_loop_test(tests, a_level_that_has_overrun_leaves_time_for_the_others, 0, 2);
    tcase_add_loop_test(tests, slices_are_short_but_never_tiny_and_end_on_the_grid_point, 0, 5);
    tcase_add_test(tests, a_halted_thread_wakes_every_slice);
    tcase_add_test(tests, it_spins_only_before_a_grid_point);
    tcase_add_test(tests, only_a_round_that_is_spun_for_is_entered_early);
    tcase_add_test(tests, cyclic_tasks_have_rounds_only_on_the_grid);
    tcase_add_test(tests, freewheeling_rests_the_gap_or_a_tenth_of_the_round);
    tcase_add_test(tests, a_round_off_the_grid_gives_way_to_a_grid_point);
}
