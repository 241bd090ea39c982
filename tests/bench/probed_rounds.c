/* Prints what events and traces add to a round. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/scheduler/probe.h"
#include "language/compiler/compiler.h"
#include "platform/os/monotonic_clock.h"

enum {
    ROUNDS = 512, /* run between two reads of the rings, too few to fill one */
    RUNS = 301,
    TRACED_VALUES = 16,
};

enum scenario {
    NO_PROBE,
    UNHEARD,
    FOLLOWED,
    TRACED,
    SCENARIO_COUNT
};

static const char source[] = "PROGRAM Main VAR n : ARRAY[1..16] OF DINT; END_VAR n[1] := n[1] + 1; "
                             "END_PROGRAM CONFIGURATION c RESOURCE r ON PLC TASK t(INTERVAL := "
                             "T#1ms, PRIORITY := 1); PROGRAM p WITH t : Main; END_RESOURCE "
                             "END_CONFIGURATION";

static void require(bool holds)
{
    if (holds)
        return;
    fputs("probed_rounds: cannot prepare the program\n", stderr);
    exit(EXIT_FAILURE);
}

static void empty(struct ring *ring)
{
    while (ring_peek(ring))
        ring_pop(ring);
}

static int compare(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

/* Rounds follow each other at once, on a manual clock. Telemetry reads the real one. */
static double time_round(const struct program *program, enum scenario scenario)
{
    struct error error;
    struct clock *real = monotonic_clock();
    struct manual_clock time;
    manual_clock_init(&time, 0);
    const struct scheduler_options options = {.clock = &time.clock, .telemetry = real};
    struct scheduler *scheduler = scheduler_create(program, 0, &options, &error);
    const atomic_bool is_wanted = scenario == FOLLOWED;
    struct memory_range ranges[TRACED_VALUES];
    for (uint32_t i = 0; i < TRACED_VALUES; i++)
        ranges[i] = (struct memory_range){i * (uint32_t)sizeof(int32_t), sizeof(int32_t)};
    struct sampler sampler = {.ranges = ranges, .range_count = TRACED_VALUES};
    struct probe probe;
    require(scheduler && probe_init(&probe, &is_wanted) &&
            ring_init(&sampler.samples, ROUNDS,
                      sizeof(struct sample) + TRACED_VALUES * sizeof(int32_t)));
    if (scenario != NO_PROBE)
        scheduler_attach_probe(scheduler, &probe);
    if (scenario == TRACED)
        probe_add_sampler(&probe, 0, &sampler);
    scheduler_start(scheduler);

    double times[RUNS];
    for (int run = 0; run < RUNS; run++) {
        const int64_t began = real->now(real);
        for (int i = 0; i < ROUNDS; i++, time.now += NS_PER_MS)
            scheduler_run_round(scheduler);
        times[run] = (double)(real->now(real) - began) / ROUNDS;
        empty(&probe.events);
        empty(&sampler.samples);
    }
    scheduler_destroy(scheduler);
    probe_free(&probe);
    ring_free(&sampler.samples);
    qsort(times, RUNS, sizeof *times, compare);
    return times[RUNS / 2];
}

int main(void)
{
    static const char *const names[SCENARIO_COUNT] = {
        "without a probe", "nobody listens", "events are followed", "16 values are traced"};
    struct sources sources = {0};
    struct diagnostics diagnostics = {.sources = &sources};
    struct error error;
    require(sources_add(&sources, "bench.st", (const uint8_t *)source, strlen(source), &error));
    struct program *program = compiler_compile(&diagnostics, &(struct compiler_options){0});
    require(program != NULL);
    printf("Nanoseconds for a round of one task; medians of %d runs.\n", RUNS);
    for (enum scenario scenario = 0; scenario < SCENARIO_COUNT; scenario++)
        printf("  %-22s %6.1f\n", names[scenario], time_round(program, scenario));
    program_destroy(program);
    diagnostics_free(&diagnostics);
    sources_free(&sources);
    return EXIT_SUCCESS;
}
