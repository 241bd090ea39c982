#include "sequence_rig.h"

#include <stdlib.h>

#include "base/bytes.h"
#include "base/text.h"
#include "core/sequences/trace.h"
#include "model/migrate/migrate.h"
#include "seeded.h"
#include "suite.h"

void sequence_rig_compile(struct sequence_rig *rig, const char *text, const char *starts)
{
    char *whole = NULL;
    const int size =
        asprintf(&whole,
                 "%s\nCONFIGURATION c RESOURCE r ON PLC TASK t(INTERVAL := T#1ms);\n"
                 "%s %s END_RESOURCE END_CONFIGURATION",
                 text, strstr(text, "PROGRAM main") ? "PROGRAM p WITH t : main;" : "", starts);
    ck_assert_int_gt(size, 0);
    st_program_compile(&rig->st, "test.st", whole, (size_t)size);
    free(whole);
}

static void note_dispatch(void *context, uint32_t worker)
{
    ((struct sequence_rig *)context)->is_dispatched[worker] = true;
}

static void add_report(void *context, const char *text)
{
    struct sequence_rig *rig = context;
    const size_t used = strlen(rig->reports);
    snprintf(rig->reports + used, sizeof rig->reports - used, "%s\n", text);
}

static void note_trap(void *context, const struct fault *fault)
{
    struct fault_report report;
    fault_explain(((struct sequence_rig *)context)->st.program, fault, &report);
    add_report(context, report.summary);
}

void sequence_rig_work(struct sequence_rig *rig, uint32_t worker)
{
    if (!rig->is_dispatched[worker])
        ck_abort_msg("worker %u has nothing to do", worker);
    rig->is_dispatched[worker] = false;
    sequencer_execute(rig->simulation.sequencer, worker);
}

/* Runs a random subset of the dispatched workers, as if the others were slow. */
static void work_at_random(void *context)
{
    struct sequence_rig *rig = context;
    for (uint32_t i = 0; i < rig->options.workers; i++) {
        const uint32_t worker = seeded_below(&rig->seed, rig->options.workers);
        if (rig->is_dispatched[worker])
            sequence_rig_work(rig, worker);
    }
}

static struct sequencer *make_sequencer(struct sequence_rig *rig)
{
    struct error error;
    struct sequencer_options options = rig->options;
    options.host = (struct sequencer_host){.dispatch = note_dispatch,
                                           .report_trap = note_trap,
                                           .report_deadlock = add_report,
                                           .context = rig};
    rig->simulation.wait = work_at_random;
    rig->simulation.context = rig;
    return sequencer_create(rig->bridge, &options, &error);
}

void sequence_rig_start(struct sequence_rig *rig)
{
    struct st_program *st = &rig->st;
    struct error error;
    if (!st->program) {
        diagnostics_print(&st->diagnostics, stderr, false);
        ck_abort_msg("the text does not compile");
    }
    manual_clock_init(&st->clock, 0);
    st->rounds = 0;
    rig->bridge = sequence_bridge_create(st->program, &error);
    rig->options.trace = rig->has_no_trace ? NULL : trace_create(st->program, &error);
    ck_assert(rig->bridge && (rig->options.trace || rig->has_no_trace));
    const struct scheduler_options options = {
        .clock = &st->clock.clock, .telemetry = &st->clock.clock, .bridge = rig->bridge};
    st->schedulers[0] = scheduler_create(st->program, 0, &options, &error);
    rig->simulation.clock = &st->clock;
    rig->simulation.sequencer = (rig->make_sequencer ? rig->make_sequencer : make_sequencer)(rig);
    ck_assert(st->schedulers[0] && rig->simulation.sequencer);
    scheduler_start(st->schedulers[0]);
}

void sequence_rig_stop(struct sequence_rig *rig)
{
    sequencer_destroy(rig->simulation.sequencer);
    scheduler_destroy(rig->st.schedulers[0]);
    trace_destroy(rig->options.trace);
    sequence_bridge_destroy(rig->bridge);
    memset(rig->is_dispatched, 0, sizeof rig->is_dispatched);
    rig->simulation.sequencer = NULL;
    rig->st.schedulers[0] = NULL;
    rig->options.trace = NULL;
    rig->bridge = NULL;
    rig->reports[0] = '\0';
}

void sequence_rig_free(struct sequence_rig *rig)
{
    sequence_rig_stop(rig);
    st_program_free(&rig->st);
}

void sequence_rig_change(struct sequence_rig *rig, const char *text, const char *starts,
                         uint32_t early_rounds)
{
    struct error error;
    struct sequence_rig next = {0};
    sequence_rig_compile(&next, text, starts);
    struct program *program = next.st.program;
    ck_assert_ptr_nonnull(program);
    struct sequence_bridge *bridge = sequence_bridge_create(program, &error);
    ck_assert_msg(sequence_plans_match(sequence_bridge_plan(rig->bridge),
                                       sequence_bridge_plan(bridge), &error) &&
                      sequence_bridge_prepare_change(bridge, rig->bridge, &error),
                  "%s", error.message);
    struct clock *clock = &rig->st.clock.clock;
    struct scheduler *old = rig->st.schedulers[0];
    struct scheduler *scheduler = scheduler_create(
        program, 0,
        &(struct scheduler_options){.clock = clock, .telemetry = clock, .bridge = bridge}, &error);
    scheduler_initialise(scheduler);
    uint8_t *from = scheduler_memory(old);
    uint8_t *to = scheduler_memory(scheduler);
    struct migrate_plan *plan =
        migrate_plan_create(rig->st.program, program, (struct migrate_options){0}, &error);
    migrate_apply(plan, 0, &from, to, &(struct migrate_outcome){0});
    migrate_plan_destroy(plan);
    scheduler_take_over(scheduler, old, rig->st.clock.now);
    scheduler_inherit_task(scheduler, 0, old, 0);
    sequence_bridge_migrate_ports(bridge, &to, rig->bridge, &from);
    rig->st.schedulers[0] = scheduler;
    for (uint32_t i = 0; i < early_rounds; i++)
        sequence_rig_round(rig);

    sequencer_rebind(rig->simulation.sequencer, bridge);
    scheduler_destroy(old);
    sequence_bridge_destroy(rig->bridge);
    rig->bridge = bridge;
    next.st.program = rig->st.program;
    rig->st.program = program;
    st_program_free(&next.st);
}

void sequence_rig_round(struct sequence_rig *rig)
{
    rig->st.clock.now = rig->st.rounds++ * NS_PER_MS;
    scheduler_run_round(rig->st.schedulers[0]);
}

void sequence_rig_run(struct sequence_rig *rig, uint32_t rounds)
{
    for (uint32_t i = 0; i < rounds; i++) {
        while (simulation_advance(&rig->simulation, rig->st.rounds * NS_PER_MS))
            continue;
        sequence_rig_round(rig);
        simulation_settle(&rig->simulation);
    }
}

void sequence_rig_step(struct sequence_rig *rig)
{
    sequencer_step(rig->simulation.sequencer, rig->st.clock.now);
}

static bool find(const struct sequence_rig *rig, const char *name, size_t length,
                 struct sequence_status *status)
{
    const struct sequencer *sequencer = rig->simulation.sequencer;
    for (uint32_t i = 0; i < sequencer_slot_count(sequencer); i++)
        if (sequencer_status(sequencer, i, status) && text_is_name(name, length, status->name))
            return true;
    return false;
}

struct sequence_status sequence_rig_status(const struct sequence_rig *rig, const char *name)
{
    struct sequence_status status = {.state = "absent"};
    return find(rig, name, strlen(name), &status) ? status
                                                  : (struct sequence_status){.state = "absent"};
}

struct search {
    const char *name;
    struct variable found;
};

static bool skip_others(void *context, const char *name, const struct variable *variable)
{
    struct search *search = context;
    search->found = *variable;
    return !text_same_name(name, search->name);
}

int64_t sequence_rig_value(const struct sequence_rig *rig, const char *name)
{
    struct search search = {.name = name};
    struct sequence_status status;
    const uint8_t *memory = scheduler_memory(rig->st.schedulers[0]);
    bool is_missing = false;
    if (find(rig, name, strcspn(name, "."), &status)) {
        memory = status.variables;
        is_missing = symbols_walk_inside(rig->st.program, status.name,
                                         &(struct variable){.type = status.variables_type}, 0,
                                         skip_others, &search);
    } else {
        is_missing = symbols_walk(rig->st.program, 0, skip_others, &search);
    }
    if (is_missing || !memory)
        ck_abort_msg("%s is not to be had", name);
    const uint32_t size = search.found.type->size;
    return (int64_t)bytes_extend(bytes_load(memory + search.found.offset, size), size, true);
}

char *sequence_rig_trace(const struct sequence_rig *rig)
{
    char *text = NULL;
    size_t size = 0;
    struct error error;
    FILE *out = open_memstream(&text, &size);
    ck_assert(out && trace_write(rig->options.trace, out, &error) && fclose(out) == 0);
    return text;
}
