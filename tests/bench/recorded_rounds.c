/* Prints what the recorder adds to a round with 256 bytes of inputs. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/recording/recorder.h"
#include "language/compiler/compiler.h"
#include "platform/os/monotonic_clock.h"

enum {
    IMAGE_BYTES = 256,
    ROUNDS = 50000,
    RUNS = 9,
};

static const char source[] = "PROGRAM Main VAR first AT %IB0 : BYTE; last AT %IB255 : BYTE;"
                             " lamp AT %QX0.0 : BOOL; END_VAR lamp := first > last; END_PROGRAM "
                             "CONFIGURATION c RESOURCE r ON PLC TASK t(INTERVAL := T#1ms, PRIORITY "
                             ":= 1); PROGRAM p WITH t : Main; END_RESOURCE END_CONFIGURATION";

static const struct scenario {
    const char *name;
    uint32_t put_bytes;
    uint32_t changing_every; /* one byte in this many changes; 0 for none */
} scenarios[] = {
    {"one block, steady", IMAGE_BYTES, 0},
    {"one block, all of it changing", IMAGE_BYTES, 1},
    {"one block, 16 scattered changes", IMAGE_BYTES, 16},
    {"128 words, steady", 2, 0},
    {"128 words, all changing", 2, 1},
    {"128 words, every other changing", 2, 4},
};

struct plant {
    struct io_hooks io_hooks; /* first, so that it can be cast back */
    const struct scenario *scenario;
    uint32_t inputs_at;
    uint8_t images[2][IMAGE_BYTES];
    uint32_t rounds;
};

static const char *latch(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource)
{
    (void)resource;
    struct plant *plant = (struct plant *)io_hooks;
    const uint8_t *image = plant->images[plant->rounds++ % 2];
    const uint32_t size = plant->scenario->put_bytes;
    for (uint32_t at = 0; at < IMAGE_BYTES; at += size)
        scheduler_put(scheduler, plant->inputs_at + at, image + at, size, UINT8_MAX);
    return NULL;
}

static void commit(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource,
                   bool has_run, int64_t program_time)
{
    (void)io_hooks, (void)scheduler, (void)resource, (void)has_run, (void)program_time;
}

static void require(bool holds, const struct error *error)
{
    if (holds)
        return;
    fprintf(stderr, "recorded_rounds: %s\n", error->message);
    exit(EXIT_FAILURE);
}

/* Rounds follow each other at once, on a manual clock. The recorder reads the real one, and has
 * the default limits. */
static double time_round(const struct program *program, const struct scenario *scenario,
                         bool records)
{
    struct error error = {.message = "scans were not recorded"};
    struct clock *real = monotonic_clock();
    struct manual_clock time;
    manual_clock_init(&time, 0);
    struct plant plant = {.io_hooks = {.latch = latch, .commit = commit},
                          .scenario = scenario,
                          .inputs_at = program->image[IMAGE_INPUTS][IMAGE_BYTE].offset};
    for (uint32_t at = 0; scenario->changing_every > 0 && at < IMAGE_BYTES;
         at += scenario->changing_every)
        plant.images[1][at] = 1;
    const struct scheduler_options options = {.clock = &time.clock, .telemetry = &time.clock};
    struct scheduler *scheduler = scheduler_create(program, 0, &options, &error);
    struct recorder *recorder = recorder_create(
        (struct recorder_limits){10 * NS_PER_SECOND, 32 << 20, NS_PER_MS}, real, &error);
    require(scheduler && recorder, &error);
    struct track_set *track_set =
        records ? track_set_create(recorder, program, &scheduler, NULL, &error) : NULL;
    scheduler_set_io_hooks(scheduler, &plant.io_hooks);
    scheduler_start(scheduler);
    track_set_begin(track_set, SEGMENT_START);

    const int64_t began = real->now(real);
    for (int i = 0; i < ROUNDS; i++, time.now += NS_PER_MS) {
        scheduler_run_round(scheduler);
        track_set_poll(track_set, 0);
    }
    const int64_t took = real->now(real) - began;
    require(!records || (recorder_scans(recorder) == ROUNDS &&
                         track_set_status(track_set).missed_scans == 0),
            &error);
    track_set_destroy(track_set);
    recorder_destroy(recorder);
    scheduler_destroy(scheduler);
    return (double)took / ROUNDS;
}

static int compare(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

static void measure(const struct program *program, const struct scenario *scenario)
{
    double without[RUNS];
    double with[RUNS];
    for (int run = 0; run < RUNS; run++) {
        without[run] = time_round(program, scenario, false);
        with[run] = time_round(program, scenario, true);
    }
    qsort(without, RUNS, sizeof *without, compare);
    qsort(with, RUNS, sizeof *with, compare);
    printf("  %-33s %8.0f %8.0f %8.0f\n", scenario->name, without[RUNS / 2], with[RUNS / 2],
           with[RUNS / 2] - without[RUNS / 2]);
}

int main(void)
{
    struct sources sources = {0};
    struct diagnostics diagnostics = {.sources = &sources};
    struct error error = {.message = "the program does not compile"};
    require(sources_add(&sources, "bench.st", (const uint8_t *)source, strlen(source), &error),
            &error);
    struct program *program = compiler_compile(&diagnostics, &(struct compiler_options){0});
    require(program != NULL, &error);
    printf("Nanoseconds for a round with %d bytes of inputs; medians of %d runs.\n", IMAGE_BYTES,
           RUNS);
    printf("  %-33s %8s %8s %8s\n", "inputs", "without", "recorded", "added");
    for (size_t i = 0; i < COUNT_OF(scenarios); i++)
        measure(program, &scenarios[i]);
    program_destroy(program);
    diagnostics_free(&diagnostics);
    sources_free(&sources);
    return EXIT_SUCCESS;
}
