/* Field I/O under preemption, on the manual clock. */
#include "io_rig.h"
#include "suite.h"

#define PLANT(tasks)                                                                            \
    "VAR_GLOBAL go : BOOL; n, seen : DINT; lamp AT %QB1 : BYTE; valve AT %QB7 : BYTE; END_VAR " \
    "PROGRAM Fast n := n + 1; END_PROGRAM PROGRAM Slow valve := 1; seen := n; END_PROGRAM "     \
    "CONFIGURATION c RESOURCE r ON PLC " tasks                                                  \
    " TASK long(INTERVAL := T#10ms, PRIORITY := 5); PROGRAM s WITH long : Slow; "               \
    "END_RESOURCE END_CONFIGURATION"
#define QUICK(kind) "TASK quick(" kind ", PRIORITY := 1); PROGRAM f WITH quick : Fast;"
#define OUTPUTS "io: [{driver: probe, ranges: [{at: QB0, count: 8, use: both}]}]"

enum {
    FAST,
    SLOW,
    LEVEL_COUNT = 3,
};

static void scan_all(void)
{
    for (uint32_t i = 0; i < LEVEL_COUNT; i++)
        io_rig_scan_resource(i);
}

/* The most urgent level has only an event task, or has lost its task in an online change. */
START_TEST(outputs_that_no_task_uses_do_not_wait_for_a_level_that_runs_none)
{
    io_rig.is_preemptive = true;
    io_rig_open(_i == 0 ? PLANT(QUICK("SINGLE := go")) : PLANT(QUICK("INTERVAL := T#10ms")),
                OUTPUTS);
    scan_all();
    if (_i == 1)
        ck_assert(io_rig_change(PLANT("")));
    ck_assert(io_rig_write(0, 1, 2, 0x0605));
    scan_all();
    ck_assert_uint_eq(io_rig_observe(0), 0x0100000000060500);
}
END_TEST

static void (*during_slow_scan)(void);

static void interrupt(void *context, const struct scan_record *scan)
{
    (void)context;
    if (io_rig.program->tasks.items[scan->task].resource != SLOW)
        return;
    during_slow_scan();
    io_rig_scan_resource(FAST);
}

static void open_interrupted(void (*action)(void))
{
    during_slow_scan = action;
    io_rig.is_preemptive = true;
    io_rig.options.observer = interrupt;
    io_rig_open(PLANT(QUICK("INTERVAL := T#10ms")), OUTPUTS);
}

static void force_valve(void)
{
    io_rig_force("valve", "9");
}

START_TEST(the_end_of_a_slow_scan_keeps_a_force_that_was_set_meanwhile)
{
    open_interrupted(force_valve);
    io_rig.time.now += 10 * NS_PER_MS;
    ck_assert(scheduler_run_round(io_rig_scheduler(SLOW)));
    ck_assert_uint_eq(io_rig_observe(0) >> 56, 9);
}
END_TEST

static void release_counter(void)
{
    io_rig_unforce("n");
}

START_TEST(the_end_of_a_slow_scan_does_not_repeat_a_force_that_was_released_meanwhile)
{
    open_interrupted(release_counter);
    io_rig_force("n", "100");
    io_rig_scan_resource(SLOW);
    io_rig_scan_resource(FAST);
    io_rig_assert_variable("n", "102");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, io_rig_close);
    tcase_add_test(tests, the_end_of_a_slow_scan_keeps_a_force_that_was_set_meanwhile);
    tcase_add_test(tests,
                   the_end_of_a_slow_scan_does_not_repeat_a_force_that_was_released_meanwhile);
    tcase_add_loop_test(tests, outputs_that_no_task_uses_do_not_wait_for_a_level_that_runs_none, 0,
                        2);
}
