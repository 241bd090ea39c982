/* A driver that follows a task, on the manual clock. The test acts as the driver's worker. */
#include <string.h>
#include <sys/eventfd.h>

#include "core/io/io_host_parts.h"
#include "core/scheduler/debug_hook.h"
#include "io_rig.h"
#include "suite.h"

#define PROGRAMS                                                                          \
    "PROGRAM Main VAR x AT %IW0 : INT; q AT %QW0 : INT; n : INT; END_VAR n := n + 1; "    \
    "q := n + x + 0 / (x + 1); END_PROGRAM "                                              \
    "PROGRAM Other VAR y AT %QW1 : INT; END_VAR y := y + 1; END_PROGRAM CONFIGURATION c " \
    "VAR_GLOBAL go : BOOL; END_VAR "
#define RESOURCE(name, tasks) "RESOURCE " name " ON PLC " tasks " END_RESOURCE "
#define TASK(name, keys, instance, program) \
    "TASK " name "(" keys "); PROGRAM " instance " WITH " name " : " program "; "
#define FOLLOWED(interval) TASK("t", "INTERVAL := T#" interval ", PRIORITY := 2", "p", "Main")
#define OTHER(interval, priority) \
    TASK("u", "INTERVAL := T#" interval ", PRIORITY := " priority, "o", "Other")
#define SOURCE(resources) PROGRAMS resources "END_CONFIGURATION"
#define ALONE(interval) SOURCE(RESOURCE("r", FOLLOWED(interval)))
#define ENTRY(keys)                                                                           \
    "io: [{driver: probe, " keys ", ranges: [{at: IW0, use: feed}, {at: QW0}, {at: QW1}]}]\n" \
    "safe_outputs: {'%QW0': 999}"
#define USUAL ENTRY("task: t, lead: 1ms")

enum {
    INPUT,
    OUTPUT,
    OTHER_OUTPUT,
};

enum {
    NOTHING = 0,
    READ = 1,
    SEND = 2,
};

static int64_t epoch_ns;
static int64_t wake_us; /* when the worker would wake, after a step with nothing to do */

static struct driver_instance *instance(void)
{
    return driver_instance_of(io_rig.host);
}

static void set_time(int64_t us)
{
    io_rig.time.now = epoch_ns + us * NS_PER_US;
}

static int step(void)
{
    wake_us = (follower_plan_step(instance()) - epoch_ns) / NS_PER_US;
    const struct plcvm_step *planned = &instance()->follower->step;
    return planned->reads_inputs * READ + planned->sends_outputs * SEND;
}

static int step_at(int64_t us)
{
    set_time(us);
    return step();
}

static void round_at(int64_t us, uint32_t resource)
{
    set_time(us);
    scheduler_run_round(io_rig_scheduler(resource));
}

/* Returns how often the worker has been woken since the last call. */
static uint64_t wakes(void)
{
    eventfd_t count = 0;
    return eventfd_read(instance()->wake_event, &count) == 0 ? count : 0;
}

static struct driver_status status(void)
{
    struct driver_status result;
    io_host_driver_status(io_rig.io_host, 0, &result);
    return result;
}

static void expect_send(uint64_t value)
{
    ck_assert(step() & SEND);
    ck_assert_uint_eq(io_rig_observe(OUTPUT), value);
}

static void expect_sleep_until(int64_t us)
{
    ck_assert_int_eq(step(), NOTHING);
    ck_assert_int_eq(wake_us, us);
}

static void read_at(int64_t us, uint64_t value)
{
    ck_assert_int_eq(step_at(us), READ);
    io_rig_feed(INPUT, value);
}

/* Connects, and runs the first scan in that resource. */
static void begin(const char *source, const char *yaml, uint32_t resource)
{
    io_rig_open(source, yaml);
    epoch_ns = io_rig.time.now;
    instance()->wake_event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    expect_send(999);
    round_at(0, resource);
    ck_assert_uint_eq(wakes(), 1);
    expect_send(1);
}

START_TEST(inputs_are_read_before_each_scan_and_its_outputs_sent_after_it)
{
    begin(ALONE("10ms"), USUAL, 0);
    for (int64_t scan = 1; scan < 100; scan++) {
        const int64_t slot_us = scan * 10000;
        expect_sleep_until(slot_us - 1000);
        ck_assert_int_eq(step_at(slot_us - 1001), NOTHING);
        read_at(slot_us - 1000, (uint64_t)scan * 100);
        ck_assert_int_eq(instance()->follower->step.slot_ns, epoch_ns + slot_us * NS_PER_US);
        ck_assert_int_eq(step_at(slot_us), NOTHING);
        round_at(slot_us + 30, 0);
        ck_assert_uint_eq(wakes(), 1);
        ck_assert_int_eq(step(), SEND);
        ck_assert_uint_eq(io_rig_observe(OUTPUT), (uint64_t)scan * 101 + 1);
    }
    ck_assert_str_eq(status().task, "t");
    ck_assert_uint_eq(status().late_inputs + status().lost_scans, 0);
}
END_TEST

static const struct {
    const char *source;
    const char *yaml;
    int64_t read_us;
} leads[] = {
    {ALONE("1ms"), ENTRY("task: t"), 750},
    {ALONE("20ms"), ENTRY("task: R.T"), 18000},
    {ALONE("1ms"), ENTRY("task: t, lead: 600us"), 400},
    {ALONE("1ms"), ENTRY("task: t, lead: 5ms"), 250},
};

START_TEST(the_lead_fits_the_interval)
{
    begin(leads[_i].source, leads[_i].yaml, 0);
    expect_sleep_until(leads[_i].read_us);
}
END_TEST

START_TEST(a_late_worker_loses_no_scan)
{
    begin(ALONE("10ms"), USUAL, 0);
    for (int64_t scan = 1; scan <= FOLLOWER_QUEUE_SCANS; scan++)
        round_at(scan * 10000, 0);
    for (uint64_t scan = 1; scan <= FOLLOWER_QUEUE_SCANS; scan++)
        expect_send(scan + 1);
    expect_sleep_until(FOLLOWER_QUEUE_SCANS * 10000 + 9000);
    ck_assert_uint_eq(status().lost_scans, 0);
    ck_assert_uint_eq(status().late_inputs, FOLLOWER_QUEUE_SCANS);
}
END_TEST

START_TEST(after_an_overflow_the_worker_goes_on_with_the_newest_outputs)
{
    begin(ALONE("10ms"), USUAL, 0);
    for (int64_t scan = 1; scan <= 100; scan++)
        round_at(scan * 10000, 0);
    ck_assert_uint_eq(status().lost_scans, 100 - FOLLOWER_QUEUE_SCANS);
    expect_send(101);
    expect_sleep_until(1009000);
    ck_assert_uint_eq(status().lost_scans, 100);
    struct driver_note note;
    ck_assert(io_host_take_note(io_rig.io_host, 0, &note));
    ck_assert_ptr_nonnull(strstr(note.text, "scans behind task t"));
    round_at(1010000, 0);
    expect_send(102);
}
END_TEST

START_TEST(inputs_that_come_after_the_latch_count_as_late)
{
    begin(ALONE("10ms"), USUAL, 0);
    for (int64_t scan = 1; scan <= 3; scan++) {
        ck_assert_int_eq(step_at(scan * 10000 - 1000), READ);
        round_at(scan * 10000, 0);
        io_rig_feed(INPUT, 0);
        expect_send((uint64_t)scan + 1);
    }
    ck_assert_uint_eq(status().late_inputs, 3);
}
END_TEST

START_TEST(safe_outputs_overtake_the_queue_and_go_on_at_the_period)
{
    begin(ALONE("10ms"), USUAL, 0);
    round_at(10000, 0);
    round_at(20000, 0);
    io_rig_feed(INPUT, UINT16_MAX);
    io_rig_scan();
    ck_assert_ptr_nonnull(application_fault(io_rig.application));
    expect_send(999);
    for (int64_t us = 32000; us < 60000; us += 4000) {
        expect_sleep_until(us);
        ck_assert_int_eq(step_at(us), READ + SEND);
        ck_assert_uint_eq(io_rig_observe(OUTPUT), 999);
    }
    ck_assert_uint_eq(status().lost_scans, 0);
}
END_TEST

START_TEST(a_restart_begins_a_new_grid_and_sends_nothing_from_before)
{
    begin(ALONE("10ms"), USUAL, 0);
    round_at(10000, 0);
    round_at(20000, 0);
    scheduler_stop(io_rig_scheduler(0));
    set_time(23456);
    io_rig_start();
    round_at(23456, 0);
    expect_send(1);
    expect_sleep_until(32456);
    ck_assert_uint_eq(status().late_inputs, 2);
}
END_TEST

START_TEST(a_stalled_scan_stops_neither_the_inputs_nor_the_outputs)
{
    begin(ALONE("10ms"), USUAL, 0);
    read_at(9000, 0);
    expect_sleep_until(19000);
    read_at(19000, 0);
    expect_sleep_until(25000);
    ck_assert_int_eq(step_at(25000), READ + SEND);
    ck_assert_uint_eq(io_rig_observe(OUTPUT), 1);
    read_at(29000, 500);
    round_at(33000, 0);
    expect_send(502);
    expect_sleep_until(39000);
    ck_assert_uint_eq(status().late_inputs, 0);
}
END_TEST

START_TEST(a_device_that_comes_back_gets_no_old_outputs)
{
    begin(ALONE("10ms"), USUAL, 0);
    round_at(10000, 0);
    follower_disconnect(instance()->follower);
    wakes();
    for (int64_t scan = 2; scan <= 100; scan++)
        round_at(scan * 10000, 0);
    ck_assert_uint_eq(wakes() + status().lost_scans, 0);
    ck_assert_uint_eq(io_rig_observe(OUTPUT), 101);
    expect_send(101);
    expect_sleep_until(1009000);
}
END_TEST

START_TEST(queued_scans_carry_their_forces)
{
    begin(ALONE("10ms"), USUAL, 0);
    round_at(10000, 0);
    io_rig_force("%QW0", "77");
    round_at(20000, 0);
    io_rig_unforce("%QW0");
    round_at(30000, 0);
    expect_send(2);
    expect_send(77);
    expect_send(4);
}
END_TEST

START_TEST(rounds_of_other_tasks_do_not_wake_the_worker)
{
    begin(SOURCE(RESOURCE("r", FOLLOWED("10ms") OTHER("2ms", "1"))), USUAL, 0);
    for (int64_t us = 2000; us < 10000; us += 2000) {
        round_at(us, 0);
        expect_sleep_until(9000);
    }
    ck_assert_uint_eq(wakes(), 0);
    round_at(10000, 0);
    expect_send(2);
    ck_assert_uint_eq(io_rig_observe(OTHER_OUTPUT), 6);
}
END_TEST

/* Runs two whole cycles of the followed task, while the slow task's scan has not ended. */
static void interrupt_slow_scan(void *context, const struct scan_record *scan)
{
    (void)context;
    if (io_rig.program->tasks.items[scan->task].resource != 1)
        return;
    for (int64_t cycle = 1; cycle <= 2; cycle++) {
        read_at(cycle * 10000 - 1000, 100);
        round_at(cycle * 10000, 0);
        expect_send(101 + (uint64_t)cycle);
        ck_assert_uint_eq(io_rig_observe(OTHER_OUTPUT), 0);
    }
}

START_TEST(a_preempted_scan_does_not_delay_the_io)
{
    io_rig.is_preemptive = true;
    io_rig.options.observer = interrupt_slow_scan;
    begin(SOURCE(RESOURCE("r", OTHER("100ms", "9") FOLLOWED("10ms"))), USUAL, 0);
    round_at(0, 1);
    ck_assert_uint_eq(wakes(), 2);
    expect_sleep_until(29000);
    round_at(30000, 0);
    expect_send(104);
    ck_assert_uint_eq(io_rig_observe(OTHER_OUTPUT), 1);
}
END_TEST

START_TEST(a_task_is_found_on_its_own_level)
{
    io_rig.is_preemptive = true;
    begin(SOURCE(RESOURCE("r", FOLLOWED("10ms") OTHER("2ms", "1"))), ENTRY("task: r.t"), 1);
    round_at(2000, 0);
    ck_assert_uint_eq(wakes(), 0);
    expect_sleep_until(8000);
}
END_TEST

static struct debug_pause debug_pause;

static void pause_once(struct debug_hook *hook, struct scheduler *scheduler,
                       const struct statement *statement)
{
    (void)hook;
    (void)statement;
    scheduler_set_debug_hook(scheduler, NULL);
    if (debug_pause_is_on(&debug_pause))
        return;
    scheduler_pause(scheduler);
    ck_assert(scheduler_own_pause(scheduler));
    io_rig.time.now += 53300 * NS_PER_US;
    expect_send(debug_pause.makes_outputs_safe ? 999 : 1);
    scheduler_resume(scheduler, false);
}

static struct debug_hook pausing_hook = {pause_once};

START_TEST(the_grid_moves_with_a_debuggers_pause)
{
    debug_pause = (struct debug_pause){.makes_outputs_safe = _i};
    io_rig.options.debug_pause = &debug_pause;
    begin(ALONE("10ms"), USUAL, 0);
    read_at(9000, 0);
    scheduler_set_debug_hook(io_rig_scheduler(0), &pausing_hook);
    round_at(10000, 0);
    expect_send(2);
    expect_sleep_until(72300);
    read_at(72300, 100);
    round_at(73300, 0);
    expect_send(103);
    ck_assert_uint_eq(status().late_inputs, 0);
}
END_TEST

START_TEST(the_grid_moves_with_a_pause_in_another_resource)
{
    debug_pause = (struct debug_pause){0};
    io_rig.options.debug_pause = &debug_pause;
    begin(SOURCE(RESOURCE("r", FOLLOWED("10ms")) RESOURCE("s", OTHER("10ms", "1"))), USUAL, 0);
    scheduler_set_debug_hook(io_rig_scheduler(1), &pausing_hook);
    round_at(0, 1);
    round_at(54000, 0);
    ck_assert_uint_eq(wakes(), 1);
    expect_sleep_until(62300);
}
END_TEST

START_TEST(an_online_change_may_retime_the_task)
{
    begin(ALONE("10ms"), USUAL, 0);
    round_at(10000, 0);
    set_time(10500);
    wakes();
    ck_assert(io_rig_change(ALONE("3ms")));
    ck_assert_uint_eq(wakes(), 1);
    expect_send(2);
    expect_sleep_until(11000);
    read_at(11000, 100);
    ck_assert_int_eq(instance()->follower->step.interval_ns, 3 * NS_PER_MS);
    round_at(12000, 0);
    expect_send(103);
    expect_sleep_until(14000);
}
END_TEST

START_TEST(an_online_change_may_move_the_task)
{
    begin(SOURCE(RESOURCE("r", FOLLOWED("10ms")) RESOURCE("s", OTHER("10ms", "1"))), USUAL, 0);
    set_time(500);
    ck_assert(
        io_rig_change(SOURCE(RESOURCE("r", OTHER("10ms", "1")) RESOURCE("s", FOLLOWED("10ms")))));
    expect_sleep_until(9000);
    wakes();
    round_at(10000, 0);
    ck_assert_uint_eq(wakes(), 0);
    round_at(10000, 1);
    ck_assert_uint_eq(wakes(), 1);
    expect_send(2);
}
END_TEST

static const struct {
    const char *source;
    const char *message;
} unfollowable[] = {
    {SOURCE(RESOURCE("r", OTHER("10ms", "1"))), "the program has no task 't' to follow"},
    {SOURCE(RESOURCE("r", TASK("t", "SINGLE := go, PRIORITY := 1", "p", "Main"))),
     "task t has no INTERVAL"},
    {SOURCE(RESOURCE("r", FOLLOWED("10ms"))
                RESOURCE("s", TASK("t", "INTERVAL := T#1ms, PRIORITY := 1", "o", "Other"))),
     "several resources have a task t; name one, as in s.t"},
};

static void expect_error(const char *message)
{
    ck_assert_msg(strstr(io_rig.error.message, message) && strstr(io_rig.error.message, "t.yaml:1"),
                  "%s", io_rig.error.message);
}

START_TEST(a_task_that_cannot_be_followed_is_refused_at_the_start)
{
    ck_assert(!io_rig_try_open(unfollowable[_i].source, USUAL));
    expect_error(unfollowable[_i].message);
}
END_TEST

START_TEST(a_task_that_cannot_be_followed_is_refused_in_an_online_change)
{
    begin(ALONE("10ms"), USUAL, 0);
    ck_assert(!io_rig_change(unfollowable[_i].source));
    expect_error(unfollowable[_i].message);
    round_at(10000, 0);
    expect_send(2);
}
END_TEST

START_TEST(a_lead_needs_a_task)
{
    ck_assert(!io_rig_try_open(ALONE("10ms"), ENTRY("lead: 1ms")));
    expect_error("it needs a 'task' to follow");
}
END_TEST

START_TEST(a_ready_descriptor_ends_the_wait_with_nothing_to_do)
{
    begin(ALONE("10ms"), USUAL, 0);
    struct pollfd descriptor = {.fd = instance()->wake_event, .events = POLLOUT};
    const struct plcvm_step *result = io_rig.host->wait_step(io_rig.host, &descriptor, 1);
    ck_assert(!result->reads_inputs && !result->sends_outputs);
    ck_assert_int_eq(descriptor.revents, POLLOUT);
}
END_TEST

/* Resource 0 has the followed task, and `_i` is the one that halts. */
START_TEST(a_resource_that_halts_alone_has_its_safe_outputs_sent_after_the_queue)
{
    io_rig.isolated = 3;
    begin(SOURCE(RESOURCE("r", FOLLOWED("10ms")) RESOURCE("s", OTHER("10ms", "1"))), USUAL, 0);
    round_at(0, 1);
    read_at(9000, 0);
    round_at(10000, 0);
    ck_assert_uint_eq(wakes(), 1);
    ck_assert(application_halt_alone(io_rig.application, 1U << _i));
    scheduler_stop_alone(io_rig_scheduler((uint32_t)_i));
    ck_assert_uint_eq(wakes(), 1);
    expect_send(2);
    expect_send(_i == 0 ? 999 : 2);
    ck_assert_uint_eq(io_rig_observe(OTHER_OUTPUT), _i == 0 ? 1 : 0);
    expect_sleep_until(_i == 0 ? 12000 : 19000);
    if (_i == 1)
        return;

    round_at(11000, 1);
    ck_assert_int_eq(step_at(12000), READ | SEND);
    ck_assert_uint_eq(io_rig_observe(OTHER_OUTPUT), 2);
    application_restart_alone(io_rig.application, 1, (int64_t[PROGRAM_MAX_RESOURCES]){0});
    ck_assert_int_eq(scheduler_next_due(io_rig_scheduler(0)), epoch_ns + 20 * NS_PER_MS);
    expect_sleep_until(19000);
    read_at(19000, 100);
    ck_assert_uint_eq(io_rig_observe(OUTPUT), 999);
    round_at(20000, 0);
    expect_send(101);
    ck_assert_uint_eq(task_stats_summarise(scheduler_stats(io_rig_scheduler(0), 0)).skipped_slots,
                      0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, io_rig_close);
    tcase_add_test(tests, inputs_are_read_before_each_scan_and_its_outputs_sent_after_it);
    tcase_add_loop_test(tests, the_lead_fits_the_interval, 0, COUNT_OF(leads));
    tcase_add_test(tests, a_late_worker_loses_no_scan);
    tcase_add_test(tests, after_an_overflow_the_worker_goes_on_with_the_newest_outputs);
    tcase_add_test(tests, inputs_that_come_after_the_latch_count_as_late);
    tcase_add_test(tests, safe_outputs_overtake_the_queue_and_go_on_at_the_period);
    tcase_add_test(tests, a_restart_begins_a_new_grid_and_sends_nothing_from_before);
    tcase_add_test(tests, a_stalled_scan_stops_neither_the_inputs_nor_the_outputs);
    tcase_add_test(tests, a_device_that_comes_back_gets_no_old_outputs);
    tcase_add_test(tests, queued_scans_carry_their_forces);
    tcase_add_test(tests, rounds_of_other_tasks_do_not_wake_the_worker);
    tcase_add_test(tests, a_preempted_scan_does_not_delay_the_io);
    tcase_add_test(tests, a_task_is_found_on_its_own_level);
    tcase_add_loop_test(tests, the_grid_moves_with_a_debuggers_pause, 0, 2);
    tcase_add_test(tests, the_grid_moves_with_a_pause_in_another_resource);
    tcase_add_test(tests, an_online_change_may_retime_the_task);
    tcase_add_test(tests, an_online_change_may_move_the_task);
    tcase_add_loop_test(tests, a_task_that_cannot_be_followed_is_refused_at_the_start, 0,
                        COUNT_OF(unfollowable));
    tcase_add_loop_test(tests, a_task_that_cannot_be_followed_is_refused_in_an_online_change, 0,
                        COUNT_OF(unfollowable));
    tcase_add_loop_test(
        tests, a_resource_that_halts_alone_has_its_safe_outputs_sent_after_the_queue, 0, 2);
    tcase_add_test(tests, a_lead_needs_a_task);
    tcase_add_test(tests, a_ready_descriptor_ends_the_wait_with_nothing_to_do);
}
