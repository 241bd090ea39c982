/* Preemption on the manual clock. A scan is interrupted from the scheduler's observer, which is
 * called after a task's code has run and before its round publishes anything. */
#include <stdlib.h>

#include "core/recording/replay_comparison.h"
#include "model/analysis/priority_levels.h"
#include "model/analysis/sharing.h"
#include "model/analysis/two_writers.h"
#include "model/symbols/value.h"
#include "recorder_rig.h"
#include "seeded.h"
#include "st_program.h"
#include "suite.h"

#define CONFIGURED(globals, fast, slow, tasks)                                            \
    "TYPE Pair : STRUCT a, b : INT; END_STRUCT END_TYPE "                                 \
    "FUNCTION_BLOCK SetBit VAR_IN_OUT w : WORD; END_VAR w.9 := TRUE; END_FUNCTION_BLOCK " \
    "VAR_GLOBAL " globals " END_VAR PROGRAM Fast " fast " END_PROGRAM PROGRAM Slow " slow \
    " END_PROGRAM CONFIGURATION c RESOURCE r ON PLC " tasks " END_RESOURCE END_CONFIGURATION"
#define TASKS(fast_priority, more)                                   \
    "TASK quick(INTERVAL := T#1ms, PRIORITY := " fast_priority "); " \
    "TASK long(INTERVAL := T#100ms, PRIORITY := 5); " more           \
    " PROGRAM f WITH quick : Fast; PROGRAM s WITH long : Slow;"
#define TWO_TASKS(globals, fast, slow) CONFIGURED(globals, fast, slow, TASKS("1", ""))

enum {
    FAST,
    SLOW,
    SPARE,
};

static struct recorder_rig rig;
static void (*interruption)(uint32_t resource); /* or NULL */

static void observe(void *context, const struct scan_record *scan)
{
    (void)context;
    if (interruption)
        interruption(rig.program->tasks.items[scan->task].resource);
}

static void open_rig(const char *text, int64_t window_ns)
{
    interruption = NULL;
    rig = (struct recorder_rig){.is_preemptive = true, .options.observer = observe};
    recorder_rig_open(&rig, text, (struct recorder_limits){window_ns, 8 << 20, NS_PER_MS});
}

static void scan_fast(void)
{
    rig.time.now += NS_PER_MS;
    scheduler_run_round(rig.application->schedulers[FAST]);
}

static void scan_fast_thrice(uint32_t resource)
{
    for (int i = 0; resource == SLOW && i < 3; i++)
        scan_fast();
}

static void scan_slow_interrupted(const char *text)
{
    open_rig(text, NS_PER_SECOND);
    interruption = scan_fast_thrice;
    ck_assert(recorder_rig_round(&rig, SLOW));
    interruption = NULL;
}

static void expect(const char *name, const char *literal)
{
    struct variable variable;
    struct error error;
    ck_assert_msg(symbols_find(rig.program, name, &variable, NULL, &error), "%s", error.message);
    application_refresh_shared(rig.application);
    char *text =
        value_format(rig.program, &variable,
                     rig.application->memories[variable.resource] + variable.offset, VALUE_LITERAL);
    ck_assert_msg(strcmp(text, literal) == 0, "%s is %s, not %s", name, text, literal);
    free(text);
}

START_TEST(what_a_scan_writes_is_seen_only_when_it_ends)
{
    scan_slow_interrupted(
        TWO_TASKS("n, result, seen : DINT;", "n := n + 1; seen := result;", "result := n + 100;"));
    expect("n", "3");
    expect("seen", "0");
    expect("result", "100");
    scan_fast();
    expect("seen", "100");
    recorder_rig_close(&rig);
}

START_TEST(tasks_that_own_different_parts_never_undo_each_other)
{
    scan_slow_interrupted(TWO_TASKS(
        "p : Pair; cells : ARRAY[0..3] OF SINT; flags, passed : WORD; one AT %QX0.0 : BOOL; "
        "two AT %QX0.1 : BOOL; target : Pair; byte_out AT %QB0 : BYTE;",
        "p.a := p.a + 1; cells[p.a] := 1; flags.0 := TRUE; passed.8 := TRUE; one := p.a > 0; "
        "target.a := 4;",
        "VAR copy : Pair; bit : SetBit; to_target : REF_TO Pair := REF(target); END_VAR "
        "copy := p; copy.b := 7; p := copy; cells[p.a] := 2; flags.1 := copy.b > 0; "
        "bit(w := passed); two := TRUE; to_target^.b := 5;"));
    expect("p.a", "3");
    expect("p.b", "7");
    expect("cells[0]", "2");
    expect("cells[1]", "1");
    expect("flags", "16#0003");
    expect("passed", "16#0300");
    expect("byte_out", "16#03");
    expect("target.a", "4");
    expect("target.b", "5");
    recorder_rig_close(&rig);
}

START_TEST(a_variable_that_overlaps_two_parts_does_not_join_them)
{
    scan_slow_interrupted(
        "TYPE Both : UNION whole : DWORD; halves : ARRAY[0..1] OF WORD; END_UNION "
        "END_TYPE " TWO_TASKS(
            "u : Both; all AT %QW0 : WORD; low AT %QB0 : BYTE; high AT %QB1 : BYTE;",
            "u.halves[0] := 1; low := 1; IF all = 9 THEN low := 9; END_IF;",
            "u.halves[1] := 2; high := 2;"));
    expect("u.whole", "16#00020001");
    expect("all", "16#0201");
    recorder_rig_close(&rig);
}

#define PUTTERS                                                                       \
    "FUNCTION_BLOCK PutByte VAR_IN_OUT b : BYTE; END_VAR b := 2; END_FUNCTION_BLOCK " \
    "FUNCTION_BLOCK PutWord VAR_IN_OUT w : WORD; END_VAR w := 16#0200; END_FUNCTION_BLOCK "
#define OVERLAPPING(more, fast, slow)                                                 \
    PUTTERS TWO_TASKS("all AT %QW0 : WORD; low AT %QB0 : BYTE; high AT %QB1 : BYTE; " \
                      "bytes AT %QB0 : ARRAY[0..3] OF BYTE; i : INT := 1; " more,     \
                      "low := 1; IF all = 9 THEN low := 9; END_IF; " fast,            \
                      slow " IF all = 9 THEN i := 0; END_IF;")

static const char *const ways_to_write_a_byte[] = {
    OVERLAPPING("", "", "VAR put : PutByte; END_VAR put(b := high);"),
    OVERLAPPING("", "", "VAR put : PutByte; END_VAR put(b := bytes[i]);"),
    OVERLAPPING("", "",
                "VAR to_high : POINTER TO BYTE; END_VAR to_high := ADR(high); to_high^ := 2;"),
    OVERLAPPING("", "", "VAR to_high : REF_TO BYTE := REF(high); END_VAR to_high^ := 2;"),
    OVERLAPPING("to_high : REF_TO BYTE := REF(high);", "", "to_high^ := 2;"),
    OVERLAPPING("to_high : REF_TO BYTE;", "to_high := REF(high);",
                "IF to_high <> NULL THEN to_high^ := 2; END_IF;"),
    OVERLAPPING("", "", "bytes[i] := 2;"),
};

/* The fast task scans first, to hand over its pointer. Its byte is then cleared, so that it changes
 * during the slow scan. */
START_TEST(a_byte_written_without_its_name_leaves_the_rest_of_its_word)
{
    open_rig(ways_to_write_a_byte[_i], NS_PER_SECOND);
    scan_fast();
    struct variable low;
    struct error error;
    ck_assert(symbols_find(rig.program, "low", &low, NULL, &error));
    exchange_enter(rig.application->exchange, FAST, rig.application->memories[FAST]);
    rig.application->memories[FAST][low.offset] = 0;
    exchange_leave(rig.application->exchange, FAST, rig.application->memories[FAST]);
    interruption = scan_fast_thrice;
    ck_assert(recorder_rig_round(&rig, SLOW));
    expect("all", "16#0201");
    recorder_rig_close(&rig);
}

static const char *const ways_to_write_a_word[] = {
    OVERLAPPING("", "", "VAR put : PutWord; END_VAR put(w := all);"),
    OVERLAPPING("to_all : REF_TO WORD := REF(all);", "", "to_all^ := 16#0200;"),
    OVERLAPPING("words AT %QW0 : ARRAY[1..2] OF WORD;", "", "words[i] := 16#0200;"),
};

START_TEST(a_word_written_without_its_name_is_published_whole)
{
    scan_slow_interrupted(ways_to_write_a_word[_i]);
    expect("all", "16#0200");
    recorder_rig_close(&rig);
}

START_TEST(a_bare_address_that_is_passed_to_a_block_is_published_whole)
{
    scan_slow_interrupted(PUTTERS TWO_TASKS("seen : WORD;", "seen := %QW0; %QW0 := 1;",
                                            "VAR put : PutWord; END_VAR put(w := %QW0);"));
    scan_fast();
    expect("seen", "16#0200");
    recorder_rig_close(&rig);
}

START_TEST(a_short_array_of_outputs_is_not_one_value)
{
    scan_slow_interrupted(TWO_TASKS("outs AT %QB0 : ARRAY[0..3] OF SINT; i : INT := 2;",
                                    "outs[i - 1] := 1;", "outs[i] := 2;"));
    expect("outs[1]", "1");
    expect("outs[2]", "2");
    recorder_rig_close(&rig);
}

#define AXES                                                                              \
    "TYPE Axis : STRUCT flags : WORD; path : ARRAY[0..1] OF INT; actual, target : DINT; " \
    "END_STRUCT END_TYPE "

START_TEST(a_store_to_one_field_of_an_element_leaves_its_flags_to_be_merged)
{
    scan_slow_interrupted(
        AXES TWO_TASKS("axes : ARRAY[0..2] OF Axis; i : INT := 1;", "axes[i].flags.0 := TRUE;",
                       "axes[i].flags.1 := TRUE; axes[i].target := 5; axes[i].path[i] := 6;"));
    expect("axes[1].flags", "16#0003");
    expect("axes[1].target", "5");
    expect("axes[1].path[1]", "6");
    recorder_rig_close(&rig);
}

START_TEST(of_two_writers_the_later_end_wins_with_a_whole_value)
{
    scan_slow_interrupted(TWO_TASKS("n, same : DINT; w : WORD; text : STRING; out AT %QW2 : WORD;",
                                    "n := 16#1000; same := 9; w := 16#1000; text := 'abcdef'; "
                                    "%QW2 := 16#1000;",
                                    "n := 1; same := 0; w := 1; text := 'x'; %QW2 := 1;"));
    expect("n", "1");
    expect("same", "9");
    expect("w", "16#0001");
    expect("text", "'x'");
    expect("out", "16#0001");
    recorder_rig_close(&rig);
}

START_TEST(a_trap_publishes_nothing)
{
    scan_slow_interrupted(TWO_TASKS("n, result, zero : DINT;", "n := n + 1 + result;",
                                    "result := 5; n := 1 / zero;"));
    ck_assert_ptr_nonnull(application_fault(rig.application));
    expect("n", "3");
    expect("result", "0");
    recorder_rig_close(&rig);
}

START_TEST(a_block_with_its_own_task_shares_its_instance)
{
    open_rig("FUNCTION_BLOCK Count VAR_INPUT by : INT; END_VAR VAR n : INT; END_VAR n := n + by; "
             "END_FUNCTION_BLOCK PROGRAM Slow VAR c : Count; END_VAR c.by := 2; END_PROGRAM "
             "CONFIGURATION k RESOURCE r ON PLC TASK quick(INTERVAL := T#1ms, PRIORITY := 1); "
             "TASK long(INTERVAL := T#1ms, PRIORITY := 5); PROGRAM s WITH long : Slow(c WITH "
             "quick); END_RESOURCE END_CONFIGURATION",
             NS_PER_SECOND);
    interruption = scan_fast_thrice;
    ck_assert(recorder_rig_round(&rig, SLOW));
    ck_assert(recorder_rig_round(&rig, SLOW));
    expect("s.c.n", "6");
    recorder_rig_close(&rig);
}

#define PULSES(padding)                                                                    \
    CONFIGURED(padding "n, events : DINT; pulse : BOOL;", "n := n + 1; pulse := n = 2;",   \
               "events := events + 1;",                                                    \
               "TASK quick(INTERVAL := T#1ms, PRIORITY := 1); TASK long(SINGLE := pulse, " \
               "PRIORITY := 5); PROGRAM f WITH quick : Fast; PROGRAM s WITH long : Slow;")

START_TEST(an_event_task_misses_no_pulse_that_was_published)
{
    open_rig(PULSES(""), NS_PER_SECOND);
    scan_fast_thrice(SLOW);
    expect("pulse", "FALSE");
    if (_i == 1)
        recorder_rig_change(&rig, PULSES("pad : LINT; "));
    ck_assert(recorder_rig_round(&rig, SLOW));
    ck_assert(!recorder_rig_round(&rig, SLOW));
    expect("events", "1");
    recorder_rig_close(&rig);
}

#define COUNTING(tasks) CONFIGURED("n, m : DINT;", "n := n + 1;", "m := n;", tasks)

START_TEST(tasks_keep_their_levels_when_a_more_urgent_one_is_added)
{
    open_rig(COUNTING(TASKS("1", "")), NS_PER_SECOND);
    ck_assert(priority_levels_is_spare(rig.program, SPARE));
    scan_fast();
    recorder_rig_change(&rig, COUNTING(TASKS("2", "TASK new(INTERVAL := T#1ms, PRIORITY := 0); "
                                                  "PROGRAM t WITH new : Slow;")));
    ck_assert_uint_eq(priority_levels_priority(rig.program, FAST), 2);
    ck_assert_uint_eq(priority_levels_rank(rig.program, SPARE), 0);
    ck_assert_uint_eq(priority_levels_rank(rig.program, SLOW), 2);
    scan_fast();
    ck_assert(recorder_rig_round(&rig, SPARE));
    expect("m", "2");

    struct program *crowded =
        st_compile(COUNTING(TASKS("1", "TASK a(PRIORITY := 7); TASK b(PRIORITY := 8);")), NULL);
    struct error error;
    ck_assert(!priority_levels_split(crowded, rig.program, &error));
    assert_contains(error.message, "more priorities than its 3 threads");
    program_destroy(crowded);
    recorder_rig_close(&rig);
}

static void note_writers(void *context, struct two_writers found)
{
    const struct program *program = rig.program;
    for (uint32_t i = 0; i < program->symbols.count; i++)
        if (program->symbols.items[i].offset == found.address)
            fprintf(context, "%s.%u ", program->symbols.items[i].name, found.bit);
    ck_assert_str_eq(program->tasks.items[found.tasks[0]].name, "quick");
    ck_assert_str_eq(program->tasks.items[found.tasks[1]].name, "long");
}

START_TEST(only_values_that_both_write_have_two_writers)
{
    open_rig(AXES TWO_TASKS("both, one : INT; p : Pair; apart, same : BYTE; "
                            "axes : ARRAY[0..2] OF Axis;",
                            "both := 1; one := 1; p.a := 1; apart.0 := one > 0; same.3 := one > 0; "
                            "axes[one].actual := 1; axes[one].flags.0 := TRUE;",
                            "both := one; p.b := 1; apart.1 := one > 0; same.3 := FALSE; "
                            "axes[one].target := 1; axes[one].flags.1 := TRUE;"),
             NS_PER_SECOND);
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    ck_assert(two_writers_find(rig.program, note_writers, out));
    fclose(out);
    ck_assert_str_eq(text, "both.0 same.3 ");
    free(text);
    recorder_rig_close(&rig);
}

static int64_t preemption_ns;

/* The thread is preempted before each reading of the clock. */
static int64_t preempted_clock_now(struct clock *clock)
{
    (void)clock;
    rig.time.idle += preemption_ns;
    return rig.time.now += preemption_ns + NS_PER_MS / 10;
}

/* The scan reads the clock some fifty times, and so takes about 5 ms of CPU time. */
START_TEST(the_watchdog_counts_no_time_for_which_a_scan_is_preempted)
{
    const int64_t limit_ns = _i == 0 ? 50 * NS_PER_MS : 2 * NS_PER_MS;
    rig = (struct recorder_rig){.is_preemptive = true, .options.watchdog_ns = limit_ns};
    recorder_rig_open(
        &rig,
        TWO_TASKS("n, i : DINT;", "n := n + 1;", "FOR i := 1 TO 300000 DO n := n XOR i; END_FOR;"),
        (struct recorder_limits){NS_PER_SECOND, 8 << 20, NS_PER_MS});
    const int64_t start = rig.time.now;
    const int64_t idle_before = rig.time.idle;
    preemption_ns = NS_PER_SECOND;
    rig.time.clock.now = preempted_clock_now;
    ck_assert(recorder_rig_round(&rig, SLOW));
    const struct fault *fault = application_fault(rig.application);
    ck_assert_int_gt(rig.time.now - start, 10 * NS_PER_SECOND);
    if (_i == 0) {
        ck_assert_ptr_null(fault);
    } else {
        ck_assert(fault && fault->trap == TRAP_WATCHDOG);
        ck_assert_int_gt(rig.time.now - start - (rig.time.idle - idle_before), limit_ns);
    }
    recorder_rig_close(&rig);
}

struct noted_lock {
    struct lock lock;
    uint32_t bit;
};

static struct noted_lock noted_locks[8];
static uint32_t lock_count;
static uint32_t held_locks;

static void acquire_noted(struct lock *lock)
{
    const uint32_t bit = ((struct noted_lock *)lock)->bit;
    ck_assert_msg(!(held_locks & bit), "the resource would wait");
    held_locks |= bit;
}

static void release_noted(struct lock *lock)
{
    held_locks &= ~((struct noted_lock *)lock)->bit;
}

static struct lock *create_noted(struct error *error)
{
    (void)error;
    ck_assert_uint_lt(lock_count, COUNT_OF(noted_locks));
    noted_locks[lock_count] = (struct noted_lock){{acquire_noted, release_noted}, 1U << lock_count};
    return &noted_locks[lock_count++].lock;
}

static void destroy_noted(struct lock *lock)
{
    (void)lock;
}

#define RESOURCE(name, type)                                                           \
    "RESOURCE " name " ON PLC TASK t(INTERVAL := T#1ms, PRIORITY := 1); PROGRAM " name \
    "_p WITH t : " type "; END_RESOURCE "

START_TEST(two_pairs_of_resources_that_share_nothing_take_different_locks)
{
    static const struct lock_source source = {create_noted, destroy_noted};
    struct error error;
    struct program *program = st_compile(
        "VAR_GLOBAL x, y : DINT; END_VAR PROGRAM OnX x := x + 1; END_PROGRAM "
        "PROGRAM OnY y := y + 1; END_PROGRAM CONFIGURATION k " RESOURCE("a", "OnX")
            RESOURCE("b", "OnY") RESOURCE("c", "OnX") RESOURCE("d", "OnY") "END_CONFIGURATION",
        NULL);
    ck_assert(sharing_derive(program, &error));
    struct exchange *exchange = exchange_create(program, &source, &error);
    uint8_t *memory = calloc(program->memory_size, 1);
    uint32_t taken[4];
    for (uint32_t i = 0; i < COUNT_OF(taken); i++) {
        exchange_enter(exchange, i, memory);
        taken[i] = held_locks;
        exchange_leave(exchange, i, memory);
        ck_assert(taken[i] != 0 && held_locks == 0);
    }
    ck_assert_uint_eq(taken[0], taken[2]);
    ck_assert_uint_eq(taken[1], taken[3]);
    ck_assert_uint_eq(taken[0] & taken[1], 0);
    free(memory);
    exchange_destroy(exchange);
    program_destroy(program);
}

static int64_t slow_clock_now(struct clock *clock)
{
    (void)clock;
    return rig.time.now += 12 * NS_PER_MS;
}

/* Each reading of the clock takes 12 ms, and a scan is timed by two readings. */
START_TEST(without_preemption_the_long_scan_is_named)
{
    rig = (struct recorder_rig){0};
    recorder_rig_open(&rig, COUNTING(TASKS("1", "")),
                      (struct recorder_limits){NS_PER_SECOND, 8 << 20, NS_PER_MS});
    const struct task_stats *stats = scheduler_stats(rig.application->schedulers[0], 0);
    ck_assert(recorder_rig_round(&rig, 0));
    rig.time.now += 10 * NS_PER_MS;
    ck_assert(recorder_rig_round(&rig, 0));
    ck_assert_uint_eq(stats->skipped_slots, 9);
    ck_assert_uint_eq(stats->delaying_scan_ns, 0);

    const struct clock manual = rig.time.clock;
    rig.time.now += 90 * NS_PER_MS;
    rig.time.clock.now = slow_clock_now;
    ck_assert(recorder_rig_round(&rig, 0));
    rig.time.clock = manual;
    ck_assert(recorder_rig_round(&rig, 0));
    ck_assert_uint_eq(stats->delayed_by, 1);
    ck_assert_uint_eq(stats->delaying_scan_ns, 12 * NS_PER_MS);
    recorder_rig_close(&rig);
}

#define MIXING(limit)                                                                           \
    CONFIGURED("a, b, c, both : DINT; in AT %ID0 : DINT; x AT %QX0.0 : BOOL; "                  \
               "y AT %QX0.1 : BOOL; level AT %QD1 : DINT;",                                     \
               "a := a * 3 + b + in; both := both + c; x := a MOD 7 > " limit ";",              \
               "VAR n : DINT; END_VAR n := n + a; b := n XOR c; both := both + 1; y := b > 0;", \
               "TASK quick(INTERVAL := T#1ms, PRIORITY := 1); "                                 \
               "TASK long(INTERVAL := T#1ms, PRIORITY := 5); "                                  \
               "TASK last(INTERVAL := T#1ms, PRIORITY := 9); PROGRAM f WITH quick : Fast; "     \
               "PROGRAM s WITH long : Slow; PROGRAM l WITH last : Last;")                       \
    " PROGRAM Last c := c + both + in; level := c; END_PROGRAM"

static uint64_t seed;

static void latch_random_input(struct recorder_rig *unused, uint32_t resource)
{
    (void)unused;
    if (resource != SLOW)
        recorder_rig_put(&rig, resource, "in", seeded_below(&seed, 100));
}

static void interrupt_at_random(uint32_t resource)
{
    while (resource > 0 && seeded_below(&seed, 3) > 0) {
        rig.time.now += NS_PER_MS;
        if (seeded_below(&seed, 8) == 0)
            recorder_rig_set(&rig, "b", seeded_below(&seed, 100));
        recorder_rig_round(&rig, seeded_below(&seed, resource));
    }
}

static uint64_t count_differences(const struct recording *recording, const char *text)
{
    struct error error;
    struct program *program = recorder_rig_split(st_compile(text, NULL), rig.program);
    struct replay_comparison *comparison =
        replay_comparison_create(recording, program, &(struct replay_options){0}, &error);
    ck_assert_msg(comparison != NULL, "%s", error.message);
    while (replay_comparison_step(comparison, &error) == REPLAY_STEPPED)
        continue;
    const uint64_t count = replay_comparison_summary(comparison)->differing_scans;
    replay_comparison_destroy(comparison);
    program_destroy(program);
    return count;
}

/* With the short window, the recording begins while scans are preempted. */
START_TEST(nested_preemptions_replay_exactly)
{
    static const char same[] = MIXING("2");
    static const char corrected[] = MIXING("3");
    seed = (uint64_t)_i;
    open_rig(same, _i % 2 ? 200 * NS_PER_MS : 10 * NS_PER_SECOND);
    rig.latch = latch_random_input;
    interruption = interrupt_at_random;
    for (int i = 0; i < 300; i++) {
        rig.time.now += NS_PER_MS;
        recorder_rig_round(&rig, seeded_below(&seed, 3));
    }
    struct recording *recording = recorder_rig_save(&rig);
    struct error error;
    struct replay *replay = replay_create(recording, &(struct replay_options){0}, &error);
    while (replay_step(replay, &error) == REPLAY_STEPPED)
        continue;
    ck_assert(!replay_verification(replay).differs);
    ck_assert_uint_eq(replay_verification(replay).unchecked_count, 0);
    char *replayed = recorder_rig_dump_replay(replay);
    char *live = recorder_rig_dump(&rig);
    ck_assert_str_eq(replayed, live);
    ck_assert_uint_eq(count_differences(recording, same), 0);
    ck_assert_uint_gt(count_differences(recording, corrected), 0);
    free(replayed);
    free(live);
    replay_destroy(replay);
    recording_destroy(recording);
    recorder_rig_close(&rig);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, what_a_scan_writes_is_seen_only_when_it_ends);
    tcase_add_test(tests, tasks_that_own_different_parts_never_undo_each_other);
    tcase_add_test(tests, a_variable_that_overlaps_two_parts_does_not_join_them);
    tcase_add_loop_test(tests, a_byte_written_without_its_name_leaves_the_rest_of_its_word, 0,
                        COUNT_OF(ways_to_write_a_byte));
    tcase_add_loop_test(tests, a_word_written_without_its_name_is_published_whole, 0,
                        COUNT_OF(ways_to_write_a_word));
    tcase_add_test(tests, a_bare_address_that_is_passed_to_a_block_is_published_whole);
    tcase_add_test(tests, a_short_array_of_outputs_is_not_one_value);
    tcase_add_test(tests, a_store_to_one_field_of_an_element_leaves_its_flags_to_be_merged);
    tcase_add_test(tests, of_two_writers_the_later_end_wins_with_a_whole_value);
    tcase_add_test(tests, a_trap_publishes_nothing);
    tcase_add_test(tests, a_block_with_its_own_task_shares_its_instance);
    tcase_add_loop_test(tests, an_event_task_misses_no_pulse_that_was_published, 0, 2);
    tcase_add_test(tests, tasks_keep_their_levels_when_a_more_urgent_one_is_added);
    tcase_add_test(tests, only_values_that_both_write_have_two_writers);
    tcase_add_loop_test(tests, the_watchdog_counts_no_time_for_which_a_scan_is_preempted, 0, 2);
    tcase_add_test(tests, two_pairs_of_resources_that_share_nothing_take_different_locks);
    tcase_add_test(tests, without_preemption_the_long_scan_is_named);
    tcase_add_loop_test(tests, nested_preemptions_replay_exactly, 0, 40);
}
