/* Seeded runs with jitter, stalls, noisy inputs, writes, forces, restarts, online changes and up to
 * three resources. Each replays to the same values after every scan, and to the same dump. */
#include <stdio.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "core/recording/replay_comparison.h"
#include "recorder_rig.h"
#include "seeded.h"
#include "suite.h"
#include "translated.h"

enum {
    SEEDS = 100,
    NATIVE_SEEDS = 2,
    TRIAL_SEEDS = 30,
    MOST_STEPS = 2500,
    MOST_RESOURCES = 3,
    SOURCE_MAX = 4096,
};

/* `sum` takes in all that a scan sees, so no input can go missing unnoticed. */
#define PROGRAMS                                                                                  \
    "FUNCTION Stir : UDINT VAR_INPUT a, b : UDINT; END_VAR VAR t : UDINT; END_VAR\n"              \
    "t := a * 31; Stir := t + b + %u; END_FUNCTION\n"                                             \
    "PROGRAM Work VAR_EXTERNAL level : UINT; sensor, valve, trigger : BOOL; recipe : INT;\n"      \
    "total : UDINT; divisor : DINT; END_VAR VAR RETAIN runs : UDINT; END_VAR\n"                   \
    "VAR pad : ARRAY[0..%u] OF INT; sum : UDINT; t : TON; mean : LREAL; text : STRING[12];\n"     \
    "bias : UDINT; q : DINT; END_VAR\n"                                                           \
    "runs := runs + 1; t(IN := sensor, PT := T#%ums); mean := mean * 0.9 + UINT_TO_LREAL(level);" \
    "sum := Stir(Stir(sum, total + bias), TIME_TO_UDINT(t.ET) + level + INT_TO_UDINT(recipe));\n" \
    "IF valve THEN sum := sum + runs; END_IF; valve := t.Q; total := total + sum MOD 7;\n"        \
    "text := UDINT_TO_STRING(sum); pad[sum MOD 2] := recipe; q := 100 / divisor; END_PROGRAM\n"   \
    "CONFIGURATION c VAR_GLOBAL level AT %%IW2 : UINT; sensor AT %%IX0.3 : BOOL;\n"               \
    "valve AT %%QX0.1 : BOOL; recipe AT %%MW0 : INT; trigger : BOOL; total : UDINT;\n"            \
    "divisor : DINT := 1; END_VAR\n"

#define RESOURCE                                                                  \
    "RESOURCE r%u ON PLC TASK a%u(INTERVAL := T#%ums, PRIORITY := %u);\n"         \
    "TASK b%u(INTERVAL := T#7ms, PRIORITY := 1); TASK e%u(SINGLE := trigger, "    \
    "PRIORITY := 0);\nPROGRAM p%u WITH a%u : Work; PROGRAM s%u WITH b%u : Work; " \
    "PROGRAM x%u WITH e%u : Work; END_RESOURCE\n"

struct run {
    struct recorder_rig rig; /* first, so that it can be cast back */
    uint64_t random;
    uint32_t resource_count;
    uint64_t level;
    bool sensor;
    bool is_forced;
    uint64_t prints[MOST_STEPS + 1]; /* the fingerprint after each scan */
};

static uint32_t below(struct run *run, uint64_t limit)
{
    return seeded_below(&run->random, limit);
}

static const char *write_source(struct run *run, char text[SOURCE_MAX])
{
    const uint32_t salt = below(run, 1000);
    const uint32_t padding = 1 + below(run, 40);
    int length = snprintf(text, SOURCE_MAX, PROGRAMS, salt, padding, 1 + below(run, 20));
    for (uint32_t i = 0; i < run->resource_count; i++) {
        const uint32_t interval = 1 + below(run, 4);
        length += snprintf(text + length, SOURCE_MAX - (size_t)length, RESOURCE, i, i, interval,
                           below(run, 3), i, i, i, i, i, i, i, i);
    }
    snprintf(text + length, SOURCE_MAX - (size_t)length, "END_CONFIGURATION");
    return text;
}

static void force(struct recorder_rig *rig, uint32_t resource)
{
    if (((struct run *)rig)->is_forced)
        recorder_rig_put(rig, resource, "valve", true);
}

static void latch(struct recorder_rig *rig, uint32_t resource)
{
    const struct run *run = (struct run *)rig;
    recorder_rig_put(rig, resource, "level", run->level);
    recorder_rig_put(rig, resource, "sensor", run->sensor);
    force(rig, resource);
}

/* Hashes the variables of a resource's three instances. */
static uint64_t fingerprint(const struct program *program, uint32_t resource, const uint8_t *memory)
{
    uint64_t print = 0;
    for (const char *instance = "psx"; *instance; instance++) {
        char name[32];
        struct variable sum;
        struct error error;
        snprintf(name, sizeof name, "%c%u.sum", *instance, resource);
        if (!symbols_find(program, name, &sum, NULL, &error))
            ck_abort_msg("%s", error.message);
        print = print * 1000003 + bytes_load(memory + sum.offset, sum.type->size);
    }
    return print;
}

static void disturb(struct run *run, bool may_change)
{
    char text[SOURCE_MAX];
    const uint32_t event = below(run, 1000);
    if (event < 400)
        run->level = below(run, 65536);
    else if (event < 450)
        run->sensor = !run->sensor;
    else if (event < 470)
        run->is_forced = !run->is_forced;
    else if (event < 500)
        recorder_rig_set(&run->rig, "trigger", below(run, 2));
    else if (event < 520)
        recorder_rig_set(&run->rig, "recipe", below(run, 30000));
    else if (event < 540)
        recorder_rig_set(&run->rig, "p0.bias", below(run, 1000));
    else if (event < 550)
        run->rig.time.now += below(run, 30 * NS_PER_MS);
    else if (event < 553 && may_change)
        recorder_rig_change(&run->rig, write_source(run, text));
    else if (event == 553)
        recorder_rig_restart(&run->rig);
}

static void record(struct run *run, bool may_change)
{
    struct recorder_rig *rig = &run->rig;
    const uint32_t steps = 200 + below(run, MOST_STEPS - 200);
    const uint32_t fault_step = below(run, 2) ? steps - 60 : steps;
    for (uint32_t step = 0; step < steps && !application_fault(rig->application); step++) {
        if (step == fault_step)
            recorder_rig_set(rig, "divisor", 0);
        disturb(run, may_change);
        rig->time.now += below(run, NS_PER_MS);
        const uint32_t resource = below(run, run->resource_count);
        if (recorder_rig_round(rig, resource))
            run->prints[recorder_scans(rig->recorder)] =
                fingerprint(rig->program, resource, rig->application->memories[resource]);
    }
}

static bool use_native(void *context, struct replay *replay, struct error *error)
{
    (void)error;
    struct native_module **module = context;
    native_module_destroy(*module);
    *module = translated_module(replay_program(replay));
    for (uint32_t i = 0; i < replay_program(replay)->resources.count; i++)
        scheduler_use_native(replay_scheduler(replay, i), &(*module)->code);
    return true;
}

static void check_scan(const struct run *run, const struct replay *replay)
{
    const struct replay_round *round = replay_round(replay);
    if (round && run->prints[round->scan] !=
                     fingerprint(replay_program(replay), round->resource,
                                 scheduler_memory(replay_scheduler(replay, round->resource))))
        ck_abort_msg("scan %u differs", (unsigned)round->scan);
}

static void check_end(struct run *run, const struct replay *replay)
{
    char *live = recorder_rig_dump(&run->rig);
    char *replayed = recorder_rig_dump_replay(replay);
    ck_assert_msg(strcmp(live, replayed) == 0, "%.1500s\nis not\n%.1500s", replayed, live);
    free(live);
    free(replayed);
    const struct fault *fault = application_fault(run->rig.application);
    ck_assert_int_eq(replay_fault(replay) != NULL, fault != NULL);
    if (fault) {
        ck_assert_int_eq(replay_fault(replay)->trap, TRAP_DIVIDE_BY_ZERO);
        ck_assert_uint_eq(replay_fault(replay)->instance, fault->instance);
    }
    ck_assert_uint_eq(replay_scan(replay), recorder_scans(run->rig.recorder));
    ck_assert(!replay_verification(replay).differs);
    ck_assert_uint_gt(replay_verification(replay).check_count, 0);
    ck_assert_uint_eq(replay_verification(replay).unchecked_count, 0);
}

static struct run *record_run(uint64_t seed, bool may_change)
{
    struct run *run = calloc(1, sizeof *run);
    char text[SOURCE_MAX];
    *run = (struct run){.rig = {.latch = latch, .commit = force}, .random = seed};
    run->resource_count = 1 + (uint32_t)(seed % MOST_RESOURCES);
    const struct recorder_limits limits = {(20 + below(run, 400)) * NS_PER_MS, 1 << 20, NS_PER_MS};
    recorder_rig_open(&run->rig, write_source(run, text), limits);
    record(run, may_change);
    ck_assert_uint_eq(
        track_set_status(recorder_attachment_track_set(run->rig.application)).missed_scans, 0);
    return run;
}

static void record_and_replay(uint64_t seed, bool is_native)
{
    struct run *run = record_run(seed, !is_native);
    struct recording *recording = recorder_rig_save(&run->rig);
    struct native_module *module = NULL;
    const struct replay_options options = {.context = &module,
                                           .on_program = is_native ? use_native : NULL};
    struct error error;
    struct replay *replay = replay_create(recording, &options, &error);
    ck_assert_msg(replay != NULL, "%s", error.message);
    const uint64_t first = replay_scan(replay);
    while (replay_step(replay, &error) == REPLAY_STEPPED)
        check_scan(run, replay);
    check_end(run, replay);

    const uint64_t last = replay_scan(replay);
    for (int i = 0; i < 3; i++) {
        const uint64_t scan = first + below(run, last - first + 1);
        ck_assert(replay_seek(replay, scan, &error));
        ck_assert_uint_le(replay_scan(replay), scan);
        check_scan(run, replay);
    }
    while (replay_step(replay, &error) == REPLAY_STEPPED)
        continue;
    check_end(run, replay);

    replay_destroy(replay);
    native_module_destroy(module);
    recording_destroy(recording);
    recorder_rig_close(&run->rig);
    free(run);
}

START_TEST(a_random_run_replays_exactly)
{
    record_and_replay((uint64_t)_i, false);
}

START_TEST(a_run_on_the_interpreter_replays_in_native_code)
{
    record_and_replay(SEEDS + (uint64_t)_i, true);
}

START_TEST(the_recorded_program_is_its_own_correction)
{
    struct run *run = record_run((uint64_t)_i, false);
    struct recording *recording = recorder_rig_save(&run->rig);
    struct error error;
    struct replay_comparison *comparison =
        replay_comparison_create(recording, run->rig.program, &(struct replay_options){0}, &error);
    ck_assert_msg(comparison != NULL, "%s", error.message);
    while (replay_comparison_step(comparison, &error) == REPLAY_STEPPED) {
        const struct replay_round *round = replay_round(replay_comparison_replay(comparison));
        if (round && run->prints[round->scan] !=
                         fingerprint(run->rig.program, round->resource,
                                     scheduler_memory(
                                         replay_comparison_scheduler(comparison, round->resource))))
            ck_abort_msg("scan %u differs", (unsigned)round->scan);
    }
    ck_assert_uint_eq(replay_comparison_summary(comparison)->differing_scans, 0);
    ck_assert_int_eq(replay_comparison_fault(comparison) != NULL,
                     application_fault(run->rig.application) != NULL);
    replay_comparison_destroy(comparison);
    recording_destroy(recording);
    recorder_rig_close(&run->rig);
    free(run);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_recorded_program_is_its_own_correction, 0, TRIAL_SEEDS);
    tcase_add_loop_test(tests, a_random_run_replays_exactly, 0, SEEDS);
    tcase_add_loop_test(tests, a_run_on_the_interpreter_replays_in_native_code, 0, NATIVE_SEEDS);
}
