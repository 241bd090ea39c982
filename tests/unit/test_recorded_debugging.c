/* Tests the recorder and the debugger together, on the manual clock: writes during a pause, and a
 * hung scan. */
#include <stdlib.h>

#include "base/bytes.h"
#include "core/debug/replay_debugger.h"
#include "core/recording/replay_comparison.h"
#include "recorder_rig.h"
#include "seeded.h"
#include "st_program.h"
#include "suite.h"

#define LIMITS ((struct recorder_limits){10 * NS_PER_SECOND, 1 << 20, NS_PER_MS})

#define WORKER                                                                                \
    "PROGRAM Work VAR_EXTERNAL total : DINT; END_VAR\n"                                       \
    "VAR n, i : DINT; d : DINT := 1; END_VAR n := n / d + 1;\n"                               \
    "FOR i := 1 TO 3 DO total := total * 3 + n; n := n + i; END_FOR; out := n;\n"             \
    "END_PROGRAM CONFIGURATION c VAR_GLOBAL total : DINT; out AT %QD0 : DINT; END_VAR\n"      \
    "RESOURCE one ON PLC TASK a(INTERVAL := T#1ms, PRIORITY := 1); PROGRAM l WITH a : Work; " \
    "END_RESOURCE\n"

static const char *const workers[] = {
    WORKER "END_CONFIGURATION",
    WORKER "RESOURCE two ON PLC TASK b(INTERVAL := T#1ms, PRIORITY := 1); "
           "PROGRAM r WITH b : Work; END_RESOURCE END_CONFIGURATION",
};

static struct {
    struct recorder_rig rig;
    struct debug_pause debug_pause;
    uint64_t random;
    const char *forced_name; /* to be set to 0 in the next pause, or NULL */
    uint32_t write_count;
} paused;

static void write_at_times(struct debug_hook *debug_hook, struct scheduler *scheduler,
                           const struct statement *statement)
{
    (void)debug_hook;
    if (!paused.forced_name && seeded_below(&paused.random, 12) != 0)
        return;
    scheduler_pause(scheduler);
    ck_assert(scheduler_own_pause(scheduler));
    const char *const names[] = {"total", "l.n", statement->resource == 0 ? "l.n" : "r.n"};
    if (paused.forced_name)
        recorder_rig_set(&paused.rig, paused.forced_name, 0);
    else
        recorder_rig_set(&paused.rig, names[seeded_below(&paused.random, COUNT_OF(names))],
                         seeded_below(&paused.random, 100000));
    paused.write_count++;
    scheduler_resume(scheduler, false);
}

static void open_paused(const char *text, uint64_t seed)
{
    static struct debug_hook debug_hook = {write_at_times};
    memset(&paused, 0, sizeof paused);
    paused.random = seed;
    paused.rig.options.debug_pause = &paused.debug_pause;
    recorder_rig_open(&paused.rig, text, LIMITS);
    for (uint32_t i = 0; i < paused.rig.program->resources.count; i++)
        scheduler_set_debug_hook(paused.rig.application->schedulers[i], &debug_hook);
}

START_TEST(writes_in_pauses_replay_and_erase_nothing)
{
    enum {
        SCANS = 60
    };
    char *seen[SCANS];
    open_paused(workers[_i % 2], (uint64_t)_i);
    for (uint32_t scan = 0; scan < SCANS; scan++) {
        const uint32_t resource = scan % paused.rig.program->resources.count;
        paused.rig.time.now += resource == 0 ? NS_PER_MS : 0;
        ck_assert(recorder_rig_round(&paused.rig, resource));
        seen[scan] = recorder_rig_dump(&paused.rig);
    }
    ck_assert_uint_gt(paused.write_count, 10);
    struct recording *recording = recorder_rig_save(&paused.rig);
    ck_assert_uint_eq(recording->segments.count, 1);
    ck_assert_uint_eq(recording->segments.items[0].base_scan, 0);
    ck_assert_uint_eq(recording->segments.items[0].scan_count, SCANS);

    struct error error;
    struct replay *replay = replay_create(recording, &(struct replay_options){0}, &error);
    for (uint32_t scan = 0; scan < SCANS; scan++) {
        ck_assert_int_eq(replay_step(replay, &error), REPLAY_STEPPED);
        char *replayed = recorder_rig_dump_replay(replay);
        /* What one resource serves during another's pause is logged with its own next scan. */
        char *expected = seen[scan];
        if (_i % 2 == 1)
            *strstr(expected, "l.n") = *strstr(replayed, "l.n") = '\0';
        ck_assert_str_eq(replayed, expected);
        free(replayed);
        free(expected);
    }
    ck_assert(!replay_verification(replay).differs);
    ck_assert_uint_eq(replay_verification(replay).unchecked_count, 0);
    replay_destroy(replay);

    struct replay_comparison *comparison = replay_comparison_create(
        recording, paused.rig.program, &(struct replay_options){0}, &error);
    while (replay_comparison_step(comparison, &error) == REPLAY_STEPPED)
        continue;
    ck_assert_uint_eq(replay_scan(replay_comparison_replay(comparison)), SCANS);
    ck_assert_uint_gt(replay_comparison_summary(comparison)->paused_scans, 5);
    ck_assert_uint_lt(replay_comparison_summary(comparison)->paused_scans, SCANS - 5);
    ck_assert_uint_eq(replay_comparison_summary(comparison)->differing_scans, 0);
    replay_comparison_destroy(comparison);
    recording_destroy(recording);
    recorder_rig_close(&paused.rig);
}
END_TEST

START_TEST(a_fault_that_a_write_in_a_pause_caused_happens_again)
{
    open_paused(workers[0], 1);
    recorder_rig_scan(&paused.rig, 5);
    paused.forced_name = "l.d";
    recorder_rig_scan(&paused.rig, 1);
    struct recording *recording = recorder_rig_save(&paused.rig);
    struct error error;
    struct replay *replay = replay_create(recording, &(struct replay_options){0}, &error);
    ck_assert(replay_seek(replay, 6, &error));
    ck_assert_int_eq(replay_fault(replay)->trap, TRAP_DIVIDE_BY_ZERO);
    ck_assert_uint_eq(replay_fault_scan(replay), 6);
    ck_assert(!replay_verification(replay).differs && replay_verification(replay).check_count > 0);
    replay_destroy(replay);
    recording_destroy(recording);
    recorder_rig_close(&paused.rig);
}
END_TEST

#define HANGING(variables, loop)                                                               \
    "PROGRAM Main VAR n, x : DINT; i : LINT; " variables " END_VAR\n" loop "\n"                \
    "END_PROGRAM CONFIGURATION c RESOURCE r ON PLC TASK t(INTERVAL := T#1ms, PRIORITY := 1); " \
    "PROGRAM p WITH t : Main; END_RESOURCE END_CONFIGURATION"

static const struct {
    const char *text;
    uint32_t limit_bytes;
    int64_t watchdog_ns;
    bool lacks_memory;
} hangs[] = {
    {HANGING("", "WHILE x > 0 DO\nn := n + 1; END_WHILE;"), 1 << 20, 50 * NS_PER_MS, false},
    {HANGING("", "WHILE x > 0 DO\nn := n + 1; END_WHILE;"), 1 << 20, 1, false},
    {HANGING("", "FOR i := 1 TO x * LINT#1000000000000 DO\nn := n + 1; END_FOR;"), 1 << 20, 1,
     false},
    {HANGING("t : TON;", "IF x > 0 THEN REPEAT\nn := n + 1; t(IN := TRUE, PT := T#1s); UNTIL t.Q "
                         "END_REPEAT; END_IF;"),
     1 << 20, 1, false},
    /* A loop of long operations makes few iterations, and is interrupted at any statement. */
    {HANGING("a, b : ARRAY[1..9000] OF DINT;",
             "WHILE x > 0 DO a := b;\nn := n + 1; b[1] := n; b := a; END_WHILE;"),
     1 << 20, 30 * NS_PER_MS, false},
    {HANGING("s : STRING[30000] := 'x';",
             "WHILE x > 0 DO\nn := n + 1; s := CONCAT(CONCAT(s, 'ab'), s); END_WHILE;"),
     1 << 20, 200 * NS_PER_MS, false},
    /* Its log has no room for its memory, as no recording of format 1.0 has. */
    {HANGING("a : ARRAY[1..25000] OF DINT;", "WHILE x > 0 DO\nn := n + 1; END_WHILE;"), 280000,
     50 * NS_PER_MS, true},
};

static struct {
    struct replay_debugger *replay_debugger;
    struct variable n;
    uint64_t iterations; /* iterations at which the debugger has stopped */
} debugging;

static uint64_t toured_n(void)
{
    struct variable_reader *reader = replay_debugger_reader(debugging.replay_debugger);
    return bytes_load(reader->read(reader, &debugging.n), debugging.n.type->size);
}

static bool count_turn(void *context)
{
    (void)context;
    ck_assert_uint_eq(toured_n(), debugging.iterations++);
    replay_debugger_resume(debugging.replay_debugger, STEPPING_CONTINUE);
    return true;
}

/* The replay's own watchdog clock advances by `pace` at each reading, which stands for the speed of
 * the machine. */
static uint64_t replay_debugger_to_the_fault(const struct recording *recording, int64_t pace,
                                             bool lacks_memory)
{
    struct manual_clock clock;
    struct error error;
    uint64_t number = 0;
    manual_clock_init(&clock, 0);
    clock.tick = pace;
    const struct replay_debugger_options options = {.watchdog_clock = &clock.clock,
                                                    .watchdog_ns = 10 * NS_PER_SECOND,
                                                    .while_stopped = count_turn};
    debugging.replay_debugger = replay_debugger_create(recording, &options, &error);
    debugging.iterations = 0;
    ck_assert(symbols_find(recording->programs.items[0], "p.n", &debugging.n, NULL, &error));
    ck_assert_uint_eq(breakpoints_add(replay_debugger_breakpoints(debugging.replay_debugger), 0,
                                      &(struct breakpoint_request){.line = 3}, &error),
                      3);
    while (replay_debugger_is_moving(debugging.replay_debugger))
        ck_assert(replay_debugger_advance(debugging.replay_debugger, &error));
    ck_assert_int_eq(replay_debugger_stop(debugging.replay_debugger, &number)->place.trap,
                     TRAP_WATCHDOG);
    ck_assert(replay_lacks_hung_memory(replay_debugger_replay(debugging.replay_debugger)) ==
              lacks_memory);
    const uint64_t n = toured_n();
    ck_assert_int_lt(clock.now, options.watchdog_ns / 2); /* so the watchdog did not end the loop */
    replay_debugger_destroy(debugging.replay_debugger);
    return n;
}

START_TEST(a_hung_loop_shows_only_values_that_it_had)
{
    struct recorder_rig rig = {.options.watchdog_ns = hangs[_i].watchdog_ns};
    struct variable n;
    struct error error;
    recorder_rig_open(&rig, hangs[_i].text,
                      (struct recorder_limits){NS_PER_SECOND, hangs[_i].limit_bytes, NS_PER_MS});
    recorder_rig_scan(&rig, 3);
    recorder_rig_set(&rig, "p.x", 1);
    rig.time.tick = NS_PER_MS;
    recorder_rig_scan(&rig, 1);
    ck_assert(symbols_find(rig.program, "p.n", &n, NULL, &error));
    const uint64_t reached = bytes_load(rig.application->memories[0] + n.offset, n.type->size);
    struct recording *recording = recorder_rig_save(&rig);
    recorder_rig_close(&rig);

    const uint64_t shown =
        replay_debugger_to_the_fault(recording, NS_PER_MS / 10, hangs[_i].lacks_memory);
    const uint64_t iterations = debugging.iterations;
    ck_assert(hangs[_i].lacks_memory ? shown <= reached : shown == reached);
    ck_assert_uint_gt(iterations, 3);
    ck_assert_uint_le(iterations, reached + 1);
    ck_assert_uint_eq(
        replay_debugger_to_the_fault(recording, NS_PER_MS / 20, hangs[_i].lacks_memory), shown);
    ck_assert_uint_eq(debugging.iterations, iterations);
    recording_destroy(recording);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, writes_in_pauses_replay_and_erase_nothing, 0, 20);
    tcase_add_test(tests, a_fault_that_a_write_in_a_pause_caused_happens_again);
    tcase_add_loop_test(tests, a_hung_loop_shows_only_values_that_it_had, 0, COUNT_OF(hangs));
}
