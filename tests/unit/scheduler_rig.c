#include "scheduler_rig.h"

#include <stddef.h>

#include "sample.h"
#include "suite.h"

#define GLOBAL(name) sample_scalar(SPACE_MEMORY, offsetof(struct rig_memory, name), SCALAR_I64)
#define OWN(name) sample_scalar(SPACE_SELF, offsetof(struct rig_instance, name), SCALAR_I64)

enum {
    INIT,
    BODY,
    ROUND_START,
};

struct task rig_cyclic(int64_t interval_ns, uint32_t priority)
{
    return (struct task){
        .kind = TASK_CYCLIC, .enabled = true, .priority = priority, .interval_ns = interval_ns};
}

struct task rig_freewheeling(uint32_t priority)
{
    return (struct task){.kind = TASK_FREEWHEELING, .enabled = true, .priority = priority};
}

struct task rig_on_single(uint32_t single, int64_t interval_ns)
{
    return (struct task){.kind = interval_ns > 0 ? TASK_CYCLIC : TASK_EVENT,
                         .enabled = true,
                         .interval_ns = interval_ns,
                         .single = {(uint32_t)offsetof(struct rig_memory, singles) + single, 1},
                         .single_mask = 1};
}

static struct operand number(struct builder *builder, uint64_t value)
{
    return builder_constant(builder, SCALAR_I64, value);
}

static void emit_add(struct builder *builder, struct operand sum, struct operand amount)
{
    builder_emit(builder, OP_ADD, SCALAR_I64, sum, sum, amount);
}

static void write_body(struct builder *builder)
{
    const struct operand trace =
        operand_block(SPACE_MEMORY, offsetof(struct rig_memory, trace), RIG_TRACE);
    builder_begin_function(builder, "body", sizeof(struct rig_instance));
    const struct operand head = builder_label(builder);
    const struct operand end = builder_label(builder);
    const struct operand place = builder_index(builder, trace, GLOBAL(trace_length), 0, 1);
    builder_move(builder, operand_field(place, 0, SCALAR_U8), OWN(letter));
    emit_add(builder, GLOBAL(trace_length), number(builder, 1));
    emit_add(builder, OWN(runs), number(builder, 1));
    emit_add(builder, GLOBAL(worked_ns), OWN(cost_ns));
    builder_emit(builder, OP_NOW, SCALAR_I64, OWN(time));
    builder_compute(builder, OP_DIV, SCALAR_I64, OWN(runs), OWN(divisor));
    builder_place(builder, head);
    builder_jump_if(builder, OWN(hangs), false, end);
    emit_add(builder, GLOBAL(worked_ns), number(builder, 10));
    builder_jump(builder, head);
    builder_place(builder, end);
    builder_end_function(builder);
}

static int64_t read_clock(struct clock *clock)
{
    struct rig *rig = (struct rig *)clock;
    if (rig->memory->worked_ns > 0) {
        rig->now += rig->memory->worked_ns + rig->stall_ns;
        rig->stalled_ns += rig->stall_ns;
        rig->memory->worked_ns = rig->stall_ns = 0;
    }
    return rig->now;
}

int64_t rig_cpu_time(struct clock *clock)
{
    struct rig *rig = (struct rig *)clock;
    rig->cpu_readings++;
    return rig->now - rig->stalled_ns;
}

void rig_init(struct rig *rig)
{
    *rig = (struct rig){.clock = {.now = read_clock},
                        .program = sample_create(offsetof(struct rig_memory, instances),
                                                 sizeof(struct rig_memory))};
    struct builder builder = {.program = rig->program};
    struct error error;
    builder_begin_function(&builder, "init", sizeof(struct rig_instance));
    builder_move(&builder, OWN(divisor), number(&builder, 1));
    builder_end_function(&builder);
    write_body(&builder);
    builder_begin_function(&builder, "round_start", 0);
    emit_add(&builder, GLOBAL(rounds), number(&builder, 1));
    builder_end_function(&builder);
    ck_assert(builder_finish(&builder, &error));
    rig->program->resources.items[0].round_start = ROUND_START;
}

void rig_add(struct rig *rig, struct task task, uint32_t instance_count)
{
    const uint32_t size = sizeof(struct rig_instance);
    const uint32_t index = sample_task(rig->program, task);
    for (; instance_count > 0; instance_count--) {
        const uint32_t self = rig->program->shared_end + rig->program->instances.count * size;
        sample_instance(rig->program,
                        (struct instance){NULL, index, BODY, INIT, self, {self, size}});
    }
}

static void observe(void *context, const struct scan_record *scan)
{
    struct rig *rig = context;
    rig->last_scan = *scan;
    rig->observed++;
}

void rig_create(struct rig *rig, struct scheduler_options options)
{
    struct error error;
    sample_finish(&(struct builder){.program = rig->program});
    options.clock = options.clock ? options.clock : &rig->clock;
    options.telemetry = options.telemetry ? options.telemetry : &rig->clock;
    options.observer = observe;
    options.observer_context = rig;
    rig->scheduler = scheduler_create(rig->program, 0, &options, &error);
    ck_assert_msg(rig->scheduler, "%s", error.message);
    rig->memory = (struct rig_memory *)scheduler_memory(rig->scheduler);
    rig->instances = rig->memory->instances;
}

void rig_start(struct rig *rig)
{
    if (!rig->scheduler)
        rig_create(rig, (struct scheduler_options){0});
    rig->now = RIG_EPOCH;
    ck_assert_int_eq(scheduler_start(rig->scheduler), SCHEDULER_RUNNING);
    for (int i = 0; i < RIG_INSTANCES; i++)
        rig->instances[i].letter = 'a' + i;
}

void rig_free(struct rig *rig)
{
    scheduler_destroy(rig->scheduler);
    program_destroy(rig->program);
}

const char *rig_round_at(struct rig *rig, int64_t time)
{
    rig->now = RIG_EPOCH + time;
    rig->memory->trace_length = 0;
    const uint64_t observed = rig->observed;
    if (scheduler_run_round(rig->scheduler) != (rig->observed > observed))
        ck_abort_msg("the round's result does not say whether a task ran");
    memcpy(rig->trace, rig->memory->trace, RIG_TRACE);
    rig->trace[rig->memory->trace_length] = '\0';
    return rig->trace;
}

int64_t rig_next_due(const struct rig *rig)
{
    return scheduler_next_due(rig->scheduler) - RIG_EPOCH;
}

struct task_summary rig_summary(const struct rig *rig, uint32_t task)
{
    return task_stats_summarise(scheduler_stats(rig->scheduler, task));
}
