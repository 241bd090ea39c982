/* The recorder's window, gaps and faults on the manual clock; and damaged recordings. */
#include <stdlib.h>

#include "base/bytes.h"
#include "core/recording/replay_comparison.h"
#include "model/container/checksum.h"
#include "platform/os/whole_file.h"
#include "recorder_rig.h"
#include "seeded.h"
#include "st_program.h"
#include "suite.h"

#define SIMPLE(variables, body)                                                    \
    "PROGRAM Main VAR " variables " END_VAR " body " END_PROGRAM "                 \
    "CONFIGURATION c RESOURCE r ON PLC TASK t(INTERVAL := T#1ms, PRIORITY := 1); " \
    "PROGRAM p WITH t : Main; END_RESOURCE END_CONFIGURATION"
#define COUNTER SIMPLE("n, x : DINT;", "n := n + 1 + x;")
#define LARGE SIMPLE("n, x : DINT; d : DINT := 1; a : ARRAY[1..25000] OF DINT;", "n := n + 1 / d;")
#define WINDOW(ms) ((struct recorder_limits){(ms)*NS_PER_MS, 1 << 20, NS_PER_MS})

enum {
    MUTATIONS = 3000
};

struct played {
    struct recording *recording;
    struct replay *replay;
};

/* Replays what the rig has recorded, and closes the rig. */
static struct played play(struct recorder_rig *rig)
{
    struct error error;
    struct played played = {.recording = recorder_rig_save(rig)};
    recorder_rig_close(rig);
    played.replay = replay_create(played.recording, &(struct replay_options){0}, &error);
    while (replay_step(played.replay, &error) == REPLAY_STEPPED)
        continue;
    return played;
}

static void end(struct played played)
{
    replay_destroy(played.replay);
    recording_destroy(played.recording);
}

static uint64_t value_in(const struct replay *replay, const char *name)
{
    struct variable variable;
    struct error error;
    ck_assert(symbols_find(replay_program(replay), name, &variable, NULL, &error));
    return bytes_load(replay_bytes(replay, &variable), variable.type->size);
}

static struct track_set_status status_of(const struct recorder_rig *rig)
{
    return track_set_status(recorder_attachment_track_set(rig->application));
}

START_TEST(a_recording_reaches_back_one_to_two_windows)
{
    struct recorder_rig rig = {0};
    recorder_rig_open(&rig, COUNTER, WINDOW(100));
    recorder_rig_scan(&rig, 200);
    for (int i = 0; i < 20; i++) {
        recorder_rig_scan(&rig, 17);
        struct recording *recording = recorder_rig_save(&rig);
        ck_assert_uint_eq(recording->segments.count, 1);
        ck_assert_uint_ge(recording->segments.items[0].scan_count, 100);
        ck_assert_uint_le(recording->segments.items[0].scan_count, 200);
        ck_assert_uint_eq(recording->segments.items[0].last_scan, recorder_scans(rig.recorder));
        recording_destroy(recording);
    }
    recorder_rig_close(&rig);
}

static uint32_t log_size(struct recorder_rig *rig)
{
    struct recording *recording = recorder_rig_save(rig);
    const uint32_t size = recording->segments.items[0].tracks[0].log_size;
    recording_destroy(recording);
    return size;
}

static void latch_steadily(struct recorder_rig *rig, uint32_t resource)
{
    recorder_rig_put(rig, resource, "p.x", 7);
}

START_TEST(steady_inputs_and_idle_rounds_take_no_room)
{
    struct recorder_rig rig = {.latch = latch_steadily};
    recorder_rig_open(&rig, COUNTER, WINDOW(100));
    recorder_rig_scan(&rig, 1);
    const uint32_t first = log_size(&rig);
    const uint32_t second = log_size(&rig);
    for (int i = 0; i < 1000; i++)
        ck_assert(!recorder_rig_round(&rig, 0));
    ck_assert_uint_eq(log_size(&rig) - second, second - first);
    recorder_rig_close(&rig);
}

START_TEST(a_log_that_fills_early_switches_early_and_misses_nothing)
{
    struct recorder_rig rig = {0};
    recorder_rig_open(&rig, COUNTER, WINDOW(1000));
    for (uint64_t scan = 0; scan < 900; scan++) {
        for (uint64_t write = 1; write <= 20; write++)
            recorder_rig_set(&rig, "p.x", write % 2 ? write : 1000 + scan);
        recorder_rig_scan(&rig, 1);
    }
    ck_assert_uint_eq(status_of(&rig).missed_scans, 0);
    const struct played played = play(&rig);
    ck_assert_uint_gt(played.recording->segments.items[0].base_scan, 0);
    ck_assert_uint_eq(value_in(played.replay, "p.n"), 900 * 1001 + 899 * 900 / 2);
    ck_assert(!replay_verification(played.replay).differs);
    end(played);
}

static void use_up_the_interval(struct recorder_rig *rig, uint32_t resource)
{
    (void)resource;
    rig->time.now += NS_PER_MS - 10 * NS_PER_US;
}

START_TEST(without_a_gap_scans_go_unrecorded_until_there_is_one)
{
    struct recorder_rig rig = {.commit = use_up_the_interval};
    recorder_rig_open(&rig, LARGE, WINDOW(100));
    recorder_rig_scan(&rig, 6000);
    ck_assert(status_of(&rig).is_behind);
    ck_assert_uint_gt(status_of(&rig).missed_scans, 0);

    rig.commit = NULL;
    recorder_rig_scan(&rig, 50);
    ck_assert(!status_of(&rig).is_behind);
    const struct played played = play(&rig);
    ck_assert_uint_eq(played.recording->segments.count, 2);
    ck_assert_uint_eq(played.recording->segments.items[1].scan_count, 49);
    ck_assert_uint_eq(value_in(played.replay, "p.n"), 6050);
    ck_assert(!replay_verification(played.replay).differs);
    end(played);
}

START_TEST(a_fault_in_an_unrecorded_scan_still_leaves_its_memory)
{
    struct recorder_rig rig = {.commit = use_up_the_interval};
    recorder_rig_open(&rig, LARGE, WINDOW(100));
    recorder_rig_scan(&rig, 6000);
    recorder_rig_set(&rig, "p.d", 0);
    recorder_rig_scan(&rig, 1);
    const struct played played = play(&rig);
    ck_assert_int_eq(replay_fault(played.replay)->trap, TRAP_DIVIDE_BY_ZERO);
    ck_assert_uint_eq(replay_fault_scan(played.replay), 0);
    ck_assert_uint_eq(value_in(played.replay, "p.n"), 6000);
    end(played);
}

START_TEST(a_program_too_large_for_the_limit_runs_unrecorded)
{
    struct recorder_rig rig = {0};
    recorder_rig_open(&rig, LARGE, (struct recorder_limits){NS_PER_SECOND, 200000, NS_PER_MS});
    recorder_rig_scan(&rig, 3);
    ck_assert_ptr_null(recorder_attachment_track_set(rig.application));
    recorder_rig_change(&rig, COUNTER);
    recorder_rig_scan(&rig, 3);
    ck_assert_uint_le(status_of(&rig).bytes, 200000);
    const struct played played = play(&rig);
    ck_assert_uint_eq(value_in(played.replay, "p.n"), 6);
    end(played);
}

START_TEST(the_old_program_stays_until_the_new_has_filled_its_window)
{
    struct recorder_rig rig = {0};
    recorder_rig_open(&rig, COUNTER, WINDOW(100));
    recorder_rig_scan(&rig, 50);
    recorder_rig_change(&rig, SIMPLE("y, n, x : DINT;", "n := n + 2;"));
    recorder_rig_scan(&rig, 150);
    struct recording *recording = recorder_rig_save(&rig);
    ck_assert_uint_eq(recording->segments.count, 2);
    ck_assert_int_eq(recording->segments.items[0].origin, SEGMENT_START);
    ck_assert_int_eq(recording->segments.items[1].origin, SEGMENT_CHANGE);
    ck_assert_uint_eq(recording->segments.items[1].base_scan, 50);
    recording_destroy(recording);

    recorder_rig_scan(&rig, 100);
    const struct played played = play(&rig);
    ck_assert_uint_eq(played.recording->programs.count, 1);
    ck_assert_uint_eq(value_in(played.replay, "p.n"), 550);
    end(played);
}

START_TEST(a_hung_scan_replays_up_to_its_task)
{
    struct recorder_rig rig = {.options.watchdog_ns = 5 * NS_PER_MS};
    recorder_rig_open(&rig,
                      SIMPLE("n, x : DINT;", "n := n + 1; WHILE x > 0 DO n := n + 1; END_WHILE;"),
                      WINDOW(100));
    recorder_rig_scan(&rig, 9);
    recorder_rig_set(&rig, "p.x", 1);
    rig.time.tick = NS_PER_MS;
    recorder_rig_scan(&rig, 1);
    const struct played played = play(&rig);
    ck_assert(replay_has_hung(played.replay) && !replay_verification(played.replay).differs);
    ck_assert_uint_eq(replay_fault_scan(played.replay), 10);
    ck_assert_uint_eq(value_in(played.replay, "p.n"), 9);
    ck_assert_uint_eq(value_in(played.replay, "p.x"), 1);
    end(played);
}

START_TEST(an_overrun_replays_to_the_end_of_its_task)
{
    struct recorder_rig rig = {.options.fault_on_overrun = true};
    recorder_rig_open(&rig, COUNTER, WINDOW(100));
    recorder_rig_scan(&rig, 9);
    rig.time.now += 5 * NS_PER_MS;
    recorder_rig_scan(&rig, 1);
    const struct played played = play(&rig);
    ck_assert_int_eq(replay_fault(played.replay)->trap, TRAP_OVERRUN);
    ck_assert_uint_eq(value_in(played.replay, "p.n"), 10);
    ck_assert(!replay_verification(played.replay).differs);
    ck_assert_uint_eq(replay_verification(played.replay).unchecked_count, 0);
    end(played);
}

START_TEST(a_fault_of_the_io_keeps_its_name)
{
    struct recorder_rig rig = {0};
    recorder_rig_open(&rig, COUNTER, WINDOW(100));
    recorder_rig_scan(&rig, 9);
    rig.failed_link = "drive";
    recorder_rig_scan(&rig, 1);
    const struct played played = play(&rig);
    ck_assert_str_eq(replay_fault(played.replay)->link, "drive");
    ck_assert_uint_eq(replay_scan(played.replay), 9);
    ck_assert(!replay_verification(played.replay).differs);
    end(played);
}

START_TEST(a_change_that_bypassed_the_recorder_is_found_between_two_hashes)
{
    struct recorder_rig rig = {0};
    struct variable x;
    struct error error;
    recorder_rig_open(&rig, COUNTER, WINDOW(100));
    recorder_rig_scan(&rig, 120);
    ck_assert(symbols_find(rig.program, "p.x", &x, NULL, &error));
    rig.application->memories[0][x.offset] = 1;
    recorder_rig_scan(&rig, 30);
    const struct played played = play(&rig);
    const struct replay_verification verification = replay_verification(played.replay);
    ck_assert(verification.differs);
    ck_assert_uint_eq(verification.matched_scan, 101);
    ck_assert_uint_eq(verification.differing_scan, 150);
    end(played);
}

START_TEST(a_corrected_program_gets_the_state_and_the_inputs)
{
    struct recorder_rig rig = {0};
    recorder_rig_open(&rig,
                      SIMPLE("run AT %IX0.1 : BOOL; gate AT %QX1.2 : BOOL; n, step, old : INT;",
                             "IF run THEN n := n + step; END_IF; gate := n < -1000;"),
                      WINDOW(100));
    recorder_rig_set(&rig, "p.step", (uint16_t)-1);
    recorder_rig_set(&rig, "p.run", true);
    recorder_rig_scan(&rig, 300);
    recorder_rig_set(&rig, "p.run", false);
    recorder_rig_scan(&rig, 10);
    recorder_rig_set(&rig, "p.run", true);
    recorder_rig_set(&rig, "p.step", (uint16_t)-10);
    recorder_rig_scan(&rig, 40);
    struct recording *recording = recorder_rig_save(&rig);
    recorder_rig_close(&rig);
    ck_assert_int_eq(recording->segments.items[0].origin, SEGMENT_WINDOW);

    struct program *corrected =
        st_compile(SIMPLE("old : SINT; step, n : INT; go AT %IX0.1 : BOOL; gate AT %QX1.2 : BOOL;",
                          "IF go THEN n := n + step; END_IF; gate := n <= -500;"),
                   NULL);
    struct error error;
    struct replay_comparison *comparison =
        replay_comparison_create(recording, corrected, &(struct replay_options){0}, &error);
    ck_assert_msg(comparison != NULL, "%s", error.message);
    while (replay_comparison_step(comparison, &error) == REPLAY_STEPPED)
        continue;
    ck_assert_uint_eq(replay_comparison_summary(comparison)->first.scan, 330);
    ck_assert_str_eq(replay_comparison_summary(comparison)->first.text,
                     "p.gate is TRUE, and was FALSE");
    ck_assert_uint_eq(replay_comparison_summary(comparison)->differing_scans, 21);
    ck_assert_uint_eq(replay_comparison_summary(comparison)->dropped_writes, 0);
    ck_assert_uint_eq(replay_comparison_summary(comparison)->lost_values, 2);
    assert_contains(replay_comparison_summary(comparison)->first_lost, "p.run: ");
    replay_comparison_destroy(comparison);
    program_destroy(corrected);
    recording_destroy(recording);
}

#define SETTINGS(kept, lasting)                                                                    \
    SIMPLE("a AT %QW0 : INT; b AT %QW1 : INT; END_VAR VAR RETAIN kept : INT := " kept "; END_VAR " \
           "VAR PERSISTENT lasting : INT := " lasting ";",                                         \
           "a := kept; b := lasting;")

START_TEST(a_new_initial_value_counts_unless_the_start_restored_another)
{
    static const struct {
        enum start_mode mode;
        bool has_no_stored_values;
        const char *corrected;
        const char *difference; /* or NULL */
    } cases[] = {
        {START_CLEAR, false, SETTINGS("5", "2"), "p.a is 5, and was 1"},
        {START_CLEAR, false, SETTINGS("1", "6"), "p.b is 6, and was 2"},
        {START_COLD, false, SETTINGS("5", "2"), "p.a is 5, and was 1"},
        {START_COLD, false, SETTINGS("1", "6"), NULL},
        {START_WARM, true, SETTINGS("5", "2"), "p.a is 5, and was 1"},
        {START_COLD, true, SETTINGS("1", "6"), "p.b is 6, and was 2"},
        {START_WARM, false, SETTINGS("5", "2"), NULL},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct recorder_rig rig = {.start_mode = cases[i].mode,
                                   .has_no_stored_values = cases[i].has_no_stored_values};
        recorder_rig_open(&rig, SETTINGS("1", "2"), WINDOW(100));
        recorder_rig_scan(&rig, 10);
        struct recording *recording = recorder_rig_save(&rig);
        recorder_rig_close(&rig);
        struct program *corrected = st_compile(cases[i].corrected, NULL);
        struct error error;
        struct replay_comparison *comparison =
            replay_comparison_create(recording, corrected, &(struct replay_options){0}, &error);
        while (replay_comparison_step(comparison, &error) == REPLAY_STEPPED)
            continue;
        const struct replay_comparison_summary *summary = replay_comparison_summary(comparison);
        ck_assert_msg(summary->differing_scans == (cases[i].difference ? 10 : 0), "case %zu", i);
        ck_assert_str_eq(summary->first.text, cases[i].difference ? cases[i].difference : "");
        ck_assert_uint_eq(summary->unused_initials, !cases[i].difference);
        replay_comparison_destroy(comparison);
        program_destroy(corrected);
        recording_destroy(recording);
    }
}

static void reseal(uint8_t *bytes, size_t size)
{
    const size_t end = size - RECORDING_CHECKSUM_BYTES;
    bytes_store(bytes + end, RECORDING_CHECKSUM_BYTES, checksum_crc32c(bytes, end));
}

static uint8_t *read_fixture(size_t *size)
{
    uint8_t *bytes = NULL;
    struct error error;
    ck_assert(whole_file_read("tests/fixtures/recording-1.0-change.plcrec", RECORDING_MAX_BYTES,
                              &bytes, size, &error));
    return bytes;
}

START_TEST(what_is_new_is_skipped_or_named)
{
    size_t size = 0;
    struct error error;
    uint8_t *bytes = read_fixture(&size);
    bytes[RECORDING_MINOR_AT] = 7;
    bytes[RECORDING_HEADER_BYTES] = 'X';
    reseal(bytes, size);
    ck_assert_ptr_null(recording_read(bytes, size, &error));
    assert_contains(error.message, "format 1.7 needs a newer plcvm");

    bytes = read_fixture(&size);
    bytes[RECORDING_HEADER_BYTES] = 'X';
    bytes[RECORDING_HEADER_BYTES + RECORDING_TAG_BYTES] = 0;
    reseal(bytes, size);
    struct recording *recording = recording_read(bytes, size, &error);
    ck_assert_ptr_nonnull(recording);
    recording_destroy(recording);
}

static void play_whatever_it_is(const struct recording *recording, const struct program *corrected)
{
    struct manual_clock clock;
    manual_clock_init(&clock, 0);
    clock.tick = NS_PER_MS;
    const struct replay_options options = {.watchdog_clock = &clock.clock,
                                           .watchdog_ns = 5 * NS_PER_MS};
    struct error error;
    struct replay_comparison *comparison =
        replay_comparison_create(recording, corrected, &options, &error);
    while (comparison && replay_comparison_step(comparison, &error) == REPLAY_STEPPED)
        continue;
    const struct replay *replay = comparison ? replay_comparison_replay(comparison) : NULL;
    struct fault_report report;
    if (replay && replay_fault(replay))
        fault_explain(replay_program(replay), replay_fault(replay), &report);
    replay_comparison_destroy(comparison);
}

/* The programs have checksums and tests of their own, so the damage goes to the segments. */
START_TEST(damage_under_a_good_checksum_is_refused_or_replays_safely)
{
    size_t size = 0;
    struct error error;
    uint8_t *original = read_fixture(&size);
    struct recording *whole = recording_read(original, size, &error);
    uint64_t random = 1;
    int refusals = 0;
    for (int i = 0; i < MUTATIONS; i++) {
        const struct segment *segment =
            &whole->segments.items[seeded_below(&random, whole->segments.count)];
        const struct track *track =
            &segment->tracks[seeded_below(&random, segment->program->resources.count)];
        const uint8_t *from = i % 4 == 0 ? track->snapshot - 16 : track->log - 4;
        uint8_t *bytes = memcpy(malloc(size), original, size);
        for (uint32_t flips = 1 + seeded_below(&random, 3); flips > 0; flips--)
            bytes[from - original +
                  seeded_below(&random, (uint64_t)(track->log + track->log_size - from))] =
                (uint8_t)(seeded_next(&random) >> seeded_below(&random, 64));
        reseal(bytes, size);
        error.message[0] = '\0';
        struct recording *recording = recording_read(bytes, size, &error);
        if (recording)
            play_whatever_it_is(recording, whole->programs.items[0]);
        refusals += !recording && error.message[0];
        recording_destroy(recording);
    }
    ck_assert_int_gt(refusals, MUTATIONS / 10);
    ck_assert_int_lt(refusals, MUTATIONS - MUTATIONS / 10);
    recording_destroy(whole);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_recording_reaches_back_one_to_two_windows);
    tcase_add_test(tests, steady_inputs_and_idle_rounds_take_no_room);
    tcase_add_test(tests, a_log_that_fills_early_switches_early_and_misses_nothing);
    tcase_add_test(tests, without_a_gap_scans_go_unrecorded_until_there_is_one);
    tcase_add_test(tests, a_fault_in_an_unrecorded_scan_still_leaves_its_memory);
    tcase_add_test(tests, a_program_too_large_for_the_limit_runs_unrecorded);
    tcase_add_test(tests, the_old_program_stays_until_the_new_has_filled_its_window);
    tcase_add_test(tests, a_hung_scan_replays_up_to_its_task);
    tcase_add_test(tests, an_overrun_replays_to_the_end_of_its_task);
    tcase_add_test(tests, a_fault_of_the_io_keeps_its_name);
    tcase_add_test(tests, a_change_that_bypassed_the_recorder_is_found_between_two_hashes);
    tcase_add_test(tests, a_corrected_program_gets_the_state_and_the_inputs);
    tcase_add_test(tests, a_new_initial_value_counts_unless_the_start_restored_another);
    tcase_add_test(tests, what_is_new_is_skipped_or_named);
    tcase_add_test(tests, damage_under_a_good_checksum_is_refused_or_replays_safely);
}
