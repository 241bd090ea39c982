#include "recorder_rig.h"

#include <check.h>
#include <stdlib.h>
#include <string.h>

#include "core/runtime/request.h"
#include "model/analysis/priority_levels.h"
#include "model/analysis/sharing.h"
#include "st_program.h"
#include "tools/plcvm/dump.h"

static const char *latch(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource)
{
    (void)scheduler;
    struct recorder_rig *rig = (struct recorder_rig *)io_hooks;
    if (rig->latch)
        rig->latch(rig, resource);
    return rig->failed_link;
}

static void commit(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource,
                   bool has_run, int64_t program_time)
{
    (void)scheduler, (void)has_run, (void)program_time;
    struct recorder_rig *rig = (struct recorder_rig *)io_hooks;
    if (rig->commit)
        rig->commit(rig, resource);
}

static void start_port(struct io_hooks *io_hooks, struct scheduler *const schedulers[])
{
    (void)io_hooks, (void)schedulers;
}

static void halt(struct io_hooks *io_hooks)
{
    (void)io_hooks;
}

struct program *recorder_rig_split(struct program *program, const struct program *previous)
{
    struct error error;
    ck_assert_msg(priority_levels_split(program, previous, &error) &&
                      sharing_derive(program, &error),
                  "%s", error.message);
    return program;
}

static struct program *compile(const struct recorder_rig *rig, const char *text,
                               const struct program *previous)
{
    struct program *program = st_compile(text, NULL);
    return rig->is_preemptive ? recorder_rig_split(program, previous) : program;
}

static struct application *load(struct recorder_rig *rig, const struct program *program)
{
    struct error error;
    struct application *application = application_create(program, &rig->options, &error);
    ck_assert_msg(application && recorder_attachment_add(rig->recorder, application, &error), "%s",
                  error.message);
    for (uint32_t i = 0; i < program->resources.count; i++)
        scheduler_set_io_hooks(application->schedulers[i], &rig->io_hooks);
    return application;
}

static void poll_all(const struct recorder_rig *rig)
{
    for (uint32_t i = 0; i < rig->program->resources.count; i++)
        track_set_poll(recorder_attachment_track_set(rig->application), i);
}

static void halt_all(const struct recorder_rig *rig)
{
    for (uint32_t i = 0; i < rig->program->resources.count; i++)
        scheduler_stop(rig->application->schedulers[i]);
    poll_all(rig);
}

void recorder_rig_restart(struct recorder_rig *rig)
{
    halt_all(rig);
    const bool is_ready = application_start(rig->application, rig->start_mode);
    for (uint32_t i = 0; i < rig->program->resources.count; i++)
        scheduler_begin(rig->application->schedulers[i], rig->time.now);
    if (!is_ready)
        halt_all(rig);
}

void recorder_rig_open(struct recorder_rig *rig, const char *text, struct recorder_limits limits)
{
    struct error error;
    rig->io_hooks =
        (struct io_hooks){.latch = latch, .commit = commit, .start = start_port, .halt = halt};
    manual_clock_init(&rig->time, 5 * NS_PER_DAY);
    rig->options.clock = rig->options.telemetry = &rig->time.clock;
    rig->recorder = recorder_create(limits, &rig->time.clock, &error);
    if (rig->has_no_stored_values)
        recorder_expect_fresh_start(rig->recorder);
    rig->program = compile(rig, text, NULL);
    rig->application = load(rig, rig->program);
    recorder_rig_restart(rig);
}

void recorder_rig_close(struct recorder_rig *rig)
{
    application_destroy(rig->application);
    program_destroy(rig->program);
    recorder_destroy(rig->recorder);
}

void recorder_rig_change(struct recorder_rig *rig, const char *text)
{
    struct error error;
    struct program *program = compile(rig, text, rig->program);
    struct change *change = change_create(rig->application, load(rig, program), false, &error);
    ck_assert_msg(change != NULL, "%s", error.message);
    int64_t wakes[PROGRAM_MAX_RESOURCES];
    for (size_t i = 0; i < COUNT_OF(wakes); i++)
        wakes[i] = rig->time.now;
    ck_assert(change_apply(change, wakes));
    change_follow(change);
    rig->application = change->to;
    change_destroy(change);
    program_destroy(rig->program);
    rig->program = program;
}

bool recorder_rig_round(struct recorder_rig *rig, uint32_t resource)
{
    const bool has_run = scheduler_run_round(rig->application->schedulers[resource]);
    application_end_round(rig->application, resource);
    track_set_poll(recorder_attachment_track_set(rig->application), resource);
    if (application_fault(rig->application))
        halt_all(rig);
    return has_run;
}

void recorder_rig_scan(struct recorder_rig *rig, int count)
{
    for (int ran = 0; ran < count && !application_fault(rig->application);) {
        rig->time.clock.sleep_until(&rig->time.clock,
                                    scheduler_next_due(rig->application->schedulers[0]));
        ran += recorder_rig_round(rig, 0);
    }
}

static struct request_range range_of(const struct recorder_rig *rig, const char *name,
                                     uint64_t *value)
{
    struct variable variable;
    struct error error;
    if (!symbols_find(rig->program, name, &variable, NULL, &error))
        ck_abort_msg("%s", error.message);
    const bool is_bit = variable.flags & VARIABLE_BIT;
    if (is_bit)
        *value <<= variable.bit;
    return (struct request_range){variable.resource, variable.offset, variable.type->size,
                                  is_bit ? (uint8_t)(1U << variable.bit) : UINT8_MAX};
}

void recorder_rig_put(struct recorder_rig *rig, uint32_t resource, const char *name, uint64_t value)
{
    const struct request_range range = range_of(rig, name, &value);
    scheduler_put(rig->application->schedulers[resource], range.offset, (uint8_t *)&value,
                  range.size, range.mask);
}

void recorder_rig_set(struct recorder_rig *rig, const char *name, uint64_t value)
{
    const struct request_range range = range_of(rig, name, &value);
    const struct request request = {
        .kind = REQUEST_WRITE, .ranges = &range, .range_count = 1, .bytes = (uint8_t *)&value};
    request_transfer(&request, range.resource, rig->application->schedulers[range.resource],
                     rig->application->exchange);
}

struct recording_buffer recorder_rig_file(struct recorder_rig *rig)
{
    struct track_set *track_set = recorder_attachment_track_set(rig->application);
    struct recording_buffer buffer = {0};
    struct error error;
    track_set_request_hashes(track_set);
    poll_all(rig);
    recording_buffer_begin_file(&buffer,
                                &(struct recording_label){.instance = "rig", .cause = "request"});
    ck_assert_int_eq(
        recorder_capture(rig->recorder, track_set, track_set_has_hashes(track_set), &buffer),
        CAPTURE_DONE);
    ck_assert(recording_buffer_end_file(&buffer, &error));
    return buffer;
}

struct recording *recorder_rig_save(struct recorder_rig *rig)
{
    const struct recording_buffer buffer = recorder_rig_file(rig);
    struct error error;
    struct recording *recording = recording_read(buffer.bytes.items, buffer.bytes.count, &error);
    ck_assert_msg(recording != NULL, "%s", error.message);
    return recording;
}

static char *dump(struct variable_source source)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    ck_assert(out && dump_variables(source, out) && fclose(out) == 0);
    return text;
}

static const uint8_t *live_bytes(void *context, const struct variable *variable)
{
    const struct application *application = context;
    return application->memories[variable->resource] + variable->offset;
}

char *recorder_rig_dump(struct recorder_rig *rig)
{
    application_refresh_shared(rig->application);
    return dump((struct variable_source){rig->program, live_bytes, rig->application});
}

static const uint8_t *replayed_bytes(void *context, const struct variable *variable)
{
    return replay_bytes(*(const struct replay **)context, variable);
}

char *recorder_rig_dump_replay(const struct replay *replay)
{
    return dump((struct variable_source){replay_program(replay), replayed_bytes, &replay});
}
