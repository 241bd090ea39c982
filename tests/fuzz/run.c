#include "run.h"

#include <stdlib.h>

#include "core/runtime/change.h"
#include "core/runtime/recorder_attachment.h"
#include "core/scheduler/watchdog.h"
#include "core/sequences/trace.h"
#include "fuzz.h"

enum {
    MOST_MEMORY = 256 << 10,
    MOST_SEQUENCES = 128,
    MOST_INSTANTS = 3, /* of sequences, between two rounds */
};

void run_init_watchdog_clock(struct manual_clock *clock)
{
    manual_clock_init(clock, 0);
    clock->tick = WATCHDOG_LONGEST_SLICE_NS;
}

bool run_is_affordable(const struct program *program)
{
    uint64_t memory = (uint64_t)program->memory_size * program->resources.count;
    for (uint32_t i = 0; i < program->channels.count; i++)
        memory += (uint64_t)program->channels.items[i].capacity *
                  program->types.items[program->channels.items[i].message].size;
    uint64_t sequences = program->starts.count;
    for (uint32_t i = 0; i < program->sequences.count; i++) {
        const struct sequence_type *type = &program->sequences.items[i];
        sequences += type->pool;
        memory += program->types.items[type->variables].size;
    }
    return memory <= MOST_MEMORY && sequences <= MOST_SEQUENCES;
}

static void explain_trap(void *context, const struct fault *fault)
{
    const struct run *run = context;
    struct fault_report report;
    fault_explain(run->application->program, fault, &report);
}

static void print_deadlock(void *context, const char *who_waits)
{
    (void)context;
    fputs(who_waits, fuzz_sink());
}

static void note_file(void *context, const struct file_request *request)
{
    struct run *run = context;
    if (!vector_push(&run->files, *request))
        fuzz_fail("out of memory");
}

/* Every file holds one byte. */
static void answer_files(void *context)
{
    struct run *run = context;
    for (uint32_t i = 0; i < run->files.count; i++) {
        const struct file_request *request = &run->files.items[i];
        sequencer_complete_file(run->simulation.sequencer, request->ticket, request->size > 0,
                                (const uint8_t *)"x");
    }
    run->files.count = 0;
}

static bool open_sequences(struct run *run, struct error *error)
{
    const struct program *program = run->application->program;
    run->trace = trace_create(program, error);
    /* The size of the code stands for a choice, which mutations then make in every way. */
    const uint32_t choice = program->code.count;
    const struct sequencer_options options = {
        .workers = 2,
        .policy = (enum sequence_policy)(choice % POLICY_COUNT),
        .is_simulated = true,
        .on_trap = choice & 1 ? ON_TRAP_END : ON_TRAP_FAULT,
        .on_deadlock = choice & 2 ? ON_DEADLOCK_REPORT : ON_DEADLOCK_FAULT,
        .trace = run->trace,
        .host = {.submit_file = note_file,
                 .report_trap = explain_trap,
                 .report_deadlock = print_deadlock,
                 .context = run}};
    run->simulation =
        (struct simulation){.clock = &run->clock, .wait = answer_files, .context = run};
    if (run->trace)
        run->simulation.sequencer = sequencer_create(run->application->bridge, &options, error);
    return run->simulation.sequencer != NULL;
}

static struct application *load(struct run *run, const struct program *program, struct error *error)
{
    const struct scheduler_options options = {.clock = &run->clock.clock,
                                              .telemetry = &run->watchdog_clock.clock,
                                              .watchdog_ns = RUN_WATCHDOG_NS};
    struct application *application = application_create(program, &options, error);
    if (application && !recorder_attachment_add(run->recorder, application, error))
        fuzz_fail("%s", error->message);
    return application;
}

bool run_open(struct run *run, struct program *program, struct error *error)
{
    for (uint32_t i = 0; i < program->tasks.count; i++)
        program->tasks.items[i].watchdog_ns = 0;
    manual_clock_init(&run->clock, 0);
    run_init_watchdog_clock(&run->watchdog_clock);
    run->application = load(run, program, error);
    return run->application && (!run->application->bridge || open_sequences(run, error));
}

void run_close(struct run *run)
{
    sequencer_destroy(run->simulation.sequencer);
    free(run->files.items);
    trace_destroy(run->trace);
    application_destroy(run->application);
}

static uint32_t resource_count(const struct run *run)
{
    return run->application->program->resources.count;
}

static void halt(const struct run *run)
{
    for (uint32_t i = 0; i < resource_count(run); i++) {
        scheduler_stop(run->application->schedulers[i]);
        track_set_poll(recorder_attachment_track_set(run->application), i);
    }
}

bool run_start(struct run *run)
{
    halt(run);
    if (!application_start(run->application, START_WARM))
        return false;
    for (uint32_t i = 0; i < resource_count(run); i++)
        scheduler_begin(run->application->schedulers[i], run->clock.now);
    return true;
}

static void wait_for_round(struct run *run)
{
    int64_t due = SCHEDULER_NEVER;
    for (uint32_t i = 0; i < resource_count(run); i++) {
        const int64_t own = scheduler_next_due(run->application->schedulers[i]);
        due = own < due ? own : due;
    }
    if (due == SCHEDULER_NEVER)
        due = run->clock.now + NS_PER_MS;
    for (int i = 0; run->simulation.sequencer && i < MOST_INSTANTS; i++)
        simulation_advance(&run->simulation, due);
    run->clock.clock.sleep_until(&run->clock.clock, due);
}

bool run_rounds(struct run *run, uint32_t count)
{
    struct application *application = run->application;
    for (; count > 0 && !application_fault(application); count--) {
        wait_for_round(run);
        for (uint32_t i = 0; i < resource_count(run) && !application_fault(application); i++) {
            scheduler_run_round(application->schedulers[i]);
            application_end_round(application, i);
            track_set_poll(recorder_attachment_track_set(application), i);
        }
        if (run->simulation.sequencer)
            simulation_settle(&run->simulation);
    }
    if (!application_fault(application))
        return true;
    explain_trap(run, application_fault(application));
    halt(run);
    return false;
}

void run_change(struct run *run)
{
    if (run->simulation.sequencer)
        return;
    struct error error = {0};
    struct application *next = load(run, run->application->program, &error);
    struct change *change = next ? change_create(run->application, next, false, &error) : NULL;
    if (!change) {
        fuzz_expect_reason(&error);
        return;
    }
    int64_t wakes[PROGRAM_MAX_RESOURCES];
    for (size_t i = 0; i < COUNT_OF(wakes); i++)
        wakes[i] = run->clock.now;
    if (change_apply(change, wakes)) {
        change_follow(change);
        run->application = next;
    } else {
        migrate_explain_dangling(change->values, &change->outcome, &error);
    }
    change_destroy(change);
}
