/* Fuzzes the reader of recordings. One that is accepted is replayed, with seeks, and is then
 * compared with its own last program. */
#include "core/recording/replay_comparison.h"
#include "dump.h"
#include "fuzz.h"
#include "mutate.h"
#include "run.h"

enum {
    MOST_STEPS = 64
};

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    return mutate_recording((struct mutant){data, size, room}, &(uint64_t){seed});
}

static void explain(const struct program *program, const struct fault *fault)
{
    struct fault_report report;
    if (fault)
        fault_explain(program, fault, &report);
}

static void dump_replay(const struct replay *replay)
{
    const struct program *program = replay_program(replay);
    uint8_t *memories[PROGRAM_MAX_RESOURCES];
    for (uint32_t i = 0; i < program->resources.count; i++)
        memories[i] = scheduler_memory(replay_scheduler(replay, i));
    dump_memories(program, memories);
}

static void play(const struct recording *recording, const struct replay_options *options)
{
    struct error error = {0};
    struct replay *replay = replay_create(recording, options, &error);
    enum replay_status status = replay ? REPLAY_STEPPED : REPLAY_FAILED;
    for (int step = 0; status == REPLAY_STEPPED && step < MOST_STEPS; step++) {
        explain(replay_program(replay), replay_fault(replay));
        status = replay_step(replay, &error);
    }
    if (status != REPLAY_FAILED && replay_seek(replay, replay_scan(replay) / 2, &error))
        dump_replay(replay);
    else
        fuzz_expect_reason(&error);
    replay_destroy(replay);
}

static void try_against(const struct recording *recording, const struct program *program,
                        const struct replay_options *options)
{
    struct error error = {0};
    struct replay_comparison *comparison =
        replay_comparison_create(recording, program, options, &error);
    enum replay_status status = comparison ? REPLAY_STEPPED : REPLAY_FAILED;
    for (int step = 0; status == REPLAY_STEPPED && step < MOST_STEPS; step++)
        status = replay_comparison_step(comparison, &error);
    if (status == REPLAY_FAILED)
        fuzz_expect_reason(&error);
    else
        explain(program, replay_comparison_fault(comparison));
    replay_comparison_destroy(comparison);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {0};
    struct recording *recording = recording_read(fuzz_copy(data, size), size, &error);
    if (!recording) {
        fuzz_expect_reason(&error);
        return 0;
    }
    struct manual_clock clock;
    run_init_watchdog_clock(&clock);
    const struct replay_options options = {.watchdog_clock = &clock.clock,
                                           .watchdog_ns = RUN_WATCHDOG_NS,
                                           .is_for_debugger = size % 2 == 0};
    play(recording, &options);
    try_against(recording, recording->segments.items[recording->segments.count - 1].program,
                &options);
    recording_destroy(recording);
    return 0;
}
