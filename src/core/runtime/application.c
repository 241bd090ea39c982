#include "core/runtime/application.h"

#include <stdlib.h>

#include "core/runtime/recorder_attachment.h"
#include "core/scheduler/sequence_bridge.h"
#include "model/analysis/priority_levels.h"
#include "platform/os/priority_lock.h"

enum {
    /* Copying one byte for every so many nanoseconds of an interval takes a few per cent of that
     * interval. */
    INTERVAL_NS_PER_BYTE = 4,
    ALWAYS_CHEAP_BYTES = 32 * 1024,
};

static bool create_exchange(struct application *application, struct error *error)
{
    static const struct lock_source locks = {priority_lock_create, priority_lock_destroy};
    if (application->program->resources.count == 1)
        return true;
    application->exchange = exchange_create(application->program, &locks, error);
    return application->exchange != NULL;
}

static bool create_schedulers(struct application *application, struct scheduler_options options,
                              struct error *error)
{
    options.exchange = application->exchange;
    options.schedulers = application->schedulers;
    if (application->program->sequences.count > 0) {
        options.bridge = application->bridge = sequence_bridge_create(application->program, error);
        if (!application->bridge)
            return false;
    }
    for (uint32_t i = 0; i < application->program->resources.count; i++) {
        application->schedulers[i] = scheduler_create(application->program, i, &options, error);
        if (!application->schedulers[i])
            return false;
        application->memories[i] = scheduler_memory(application->schedulers[i]);
        application->ranks[i] = priority_levels_rank(application->program, i);
        application->is_spare[i] = priority_levels_is_spare(application->program, i);
    }
    priority_levels_order(application->program, application->by_urgency);
    return true;
}

static bool is_cheap_in_a_round(const struct program *program, uint64_t bytes)
{
    for (uint32_t i = 0; i < program->tasks.count && bytes > ALWAYS_CHEAP_BYTES; i++) {
        const struct task *task = &program->tasks.items[i];
        const int64_t interval = task->kind == TASK_CYCLIC ? task->interval_ns : NS_PER_MS;
        if (task->enabled && bytes > (uint64_t)interval / INTERVAL_NS_PER_BYTE)
            return false;
    }
    return true;
}

struct application *application_create(const struct program *program,
                                       const struct scheduler_options *options, struct error *error)
{
    struct application *application = calloc(1, sizeof *application);
    if (!application) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    application->program = program;
    application->debug_pause = options->debug_pause;
    if (!create_exchange(application, error) || !create_schedulers(application, *options, error) ||
        !retained_init(&application->retained, program, error)) {
        application_destroy(application);
        return NULL;
    }
    application->retains_every_round =
        is_cheap_in_a_round(program, retained_cost(&application->retained));
    return application;
}

void application_destroy(struct application *application)
{
    if (!application)
        return;
    for (size_t i = 0; i < ATTACHMENT_KIND_COUNT; i++)
        if (application->attachments[i])
            application->attachments[i]->destroy(application->attachments[i]);
    isolation_free(&application->isolation);
    retained_free(&application->retained);
    for (size_t i = 0; i < COUNT_OF(application->schedulers); i++)
        scheduler_destroy(application->schedulers[i]);
    sequence_bridge_destroy(application->bridge);
    exchange_destroy(application->exchange);
    free(application);
}

bool application_isolate(struct application *application, uint32_t wanted, struct error *error)
{
    if (!isolation_init(&application->isolation, &application->retained, wanted, error))
        return false;
    uint32_t levels = 0;
    for (uint32_t i = 0; i < application->program->resources.count; i++)
        levels |= application->isolation.levels[i];
    if (application->bridge)
        bridge_leave_out(application->bridge, levels);
    return true;
}

const struct fault *application_fault(const struct application *application)
{
    for (uint32_t i = 0; i < application->program->resources.count; i++)
        if (scheduler_state(application->schedulers[i]) == SCHEDULER_FAULTED)
            return scheduler_fault(application->schedulers[i]);
    return NULL;
}

void application_refresh_shared(struct application *application)
{
    for (uint32_t i = 0; i < application->program->resources.count; i++) {
        exchange_enter(application->exchange, i, application->memories[i]);
        exchange_leave(application->exchange, i, NULL);
    }
}

void application_migrate_from(struct application *application, const struct migrate_plan *plan,
                              uint8_t *const from[], struct migrate_outcome *outcome)
{
    for (uint32_t i = 0; i < application->program->resources.count; i++) {
        exchange_enter(application->exchange, i, application->memories[i]);
        migrate_apply(plan, i, from, application->memories[i], outcome);
        exchange_leave(application->exchange, i, application->memories[i]);
    }
    application_refresh_shared(application);
    for (uint32_t i = 0; i < application->program->resources.count; i++)
        scheduler_sample_singles(application->schedulers[i]);
}

static bool has_faulted(const struct application *application, uint32_t resource)
{
    return scheduler_state(application->schedulers[resource]) == SCHEDULER_FAULTED;
}

/* Captures the retained values of all resources. A round that trapped has left its resource's own
 * variables half updated, so those are skipped. It never changed those in the exchange. */
static void capture(struct application *application, const struct retained_exclusions *exclusions)
{
    struct retained *retained = &application->retained;
    application_refresh_shared(application);
    if (retained_begin_update(retained)) {
        for (uint32_t i = 0; i < application->program->resources.count; i++) {
            retained_capture(retained, RETAINED_SHARED, i, application->memories[i], exclusions);
            if (!has_faulted(application, i))
                retained_capture(retained, RETAINED_UNSHARED, i, application->memories[i],
                                 exclusions);
        }
        retained->state = RETAINED_FILLED;
    }
    retained_end_update(retained);
}

void application_end_round(struct application *application, uint32_t resource)
{
    struct retained *retained = &application->retained;
    if (!application->retains_every_round || has_faulted(application, resource))
        return;
    if (retained_begin_update(retained))
        retained_capture(retained, RETAINED_UNSHARED, resource, application->memories[resource],
                         retained->forced);
    retained_end_update(retained);
}

void application_keep_write(struct application *application, uint32_t resource,
                            struct bit_range bits)
{
    if (!retained_covers(&application->retained, resource, bits))
        return;
    const uint8_t *memory = application->memories[resource];
    retained_capture_bits(&application->retained, resource, memory, bits);
    exchange_write_through(application->exchange, resource, memory, bits);
}

/* Shared variables are captured only by capture(), not after each round. So if any is retained, it
 * may be older than the other values. */
bool application_seal_retained(struct application *application)
{
    struct retained *retained = &application->retained;
    retained->is_sealed = true;
    return retained->writer_count == 0 && migrate_cost(retained->capture[RETAINED_SHARED]) == 0;
}

void application_retain(struct application *application)
{
    if (application->has_started &&
        (application->retains_every_round || application->isolation.halted != 0 ||
         !application_fault(application)))
        capture(application, application->retained.forced);
}

static bool initialise(struct application *application)
{
    application->has_started = false;
    for (uint32_t i = 0; i < application->program->resources.count; i++)
        scheduler_initialise(application->schedulers[i]);
    return !application_fault(application);
}

bool application_prepare(struct application *application)
{
    if (!initialise(application))
        return false;
    capture(application, NULL);
    return true;
}

static bool fill_memories(struct application *application, enum start_mode mode)
{
    struct retained *retained = &application->retained;
    if (!initialise(application))
        return false;
    if (retained->state == RETAINED_FILLED && mode != START_CLEAR) {
        struct migrate_outcome outcome = {0};
        application_migrate_from(application, retained->restore[mode], &retained->values, &outcome);
    }
    application->has_started = true;
    capture(application, NULL);
    return true;
}

bool application_start(struct application *application, enum start_mode mode)
{
    static const enum segment_origin origins[] = {[START_WARM] = SEGMENT_START,
                                                  [START_COLD] = SEGMENT_COLD_START,
                                                  [START_CLEAR] = SEGMENT_FRESH_START};
    bool is_ready = false;
    application_retain(application);
    application->isolation.halted = 0;
    if (application->retained.state != RETAINED_WITHHELD) {
        track_set_stop(recorder_attachment_track_set(application));
        is_ready = fill_memories(application, mode);
        track_set_begin(recorder_attachment_track_set(application), origins[mode]);
    }
    struct io_hooks *io_hooks = scheduler_io_hooks(application->schedulers[0]);
    if (io_hooks)
        io_hooks->start(io_hooks, is_ready ? application->schedulers : NULL);
    return is_ready;
}

bool application_halt_alone(struct application *application, uint32_t levels)
{
    struct io_hooks *io_hooks = scheduler_io_hooks(application->schedulers[0]);
    if (io_hooks)
        io_hooks->halt_resources(io_hooks, levels);
    return (atomic_fetch_or(&application->isolation.halted, levels) | levels) !=
           isolation_all_levels(application->program);
}

struct scheduler *application_find_running(const struct application *application)
{
    for (uint32_t i = 0; i < application->program->resources.count; i++)
        if (scheduler_state(application->schedulers[i]) == SCHEDULER_RUNNING)
            return application->schedulers[i];
    return NULL;
}

static void restore(struct application *application, uint32_t resource, int64_t program_time)
{
    struct retained *retained = &application->retained;
    migrate_apply_at(retained->restore[START_WARM], resource, &retained->values,
                     application->memories[resource], program_time);
}

/* The retained values are restored even after a trap, since later captures read them from the
 * exchange and from the levels that did not trap. */
static bool refill_levels(struct application *application, uint32_t levels, int64_t program_time)
{
    struct exchange *exchange = application->exchange;
    const uint32_t first = (uint32_t)__builtin_ctz(levels);
    const uint32_t end = first + (uint32_t)__builtin_popcount(levels);
    bool is_ready = true;
    exchange_begin_restart(exchange);
    for (uint32_t i = first; i < end; i++)
        is_ready &=
            scheduler_reinitialise(application->schedulers[i], program_time) == SCHEDULER_READY;
    for (uint32_t i = first; i < end; i++) {
        exchange_enter(exchange, i, application->memories[i]);
        restore(application, i, program_time);
        exchange_leave(exchange, i, application->memories[i]);
    }
    exchange_end_restart(exchange, &application->isolation.kept[first]);
    application_refresh_shared(application);
    for (uint32_t i = first; i < end; i++)
        scheduler_sample_singles(application->schedulers[i]);
    return is_ready;
}

/* Memory changes here without the recorder's knowledge, so every track begins anew. The scheduler
 * whose grid is joined may be one of these levels, since initialising keeps the epoch. */
void application_restart_alone(struct application *application, uint32_t levels,
                               const int64_t wakes[PROGRAM_MAX_RESOURCES])
{
    const struct scheduler *running = application_find_running(application);
    struct io_hooks *io_hooks = scheduler_io_hooks(running);
    (void)application_halt_alone(application, levels);
    application_retain(application);
    track_set_interrupt(recorder_attachment_track_set(application));
    const bool is_ready = refill_levels(application, levels, scheduler_time_now(running));
    for (uint32_t i = 0; i < application->program->resources.count; i++) {
        if (levels >> i & 1 && is_ready)
            scheduler_rejoin(application->schedulers[i], running, wakes[i]);
        else if (levels >> i & 1)
            scheduler_stop_alone(application->schedulers[i]);
    }
    track_set_begin(recorder_attachment_track_set(application), SEGMENT_WINDOW);
    if (!is_ready)
        return;
    application->isolation.halted &= ~levels;
    if (io_hooks)
        io_hooks->restart_resources(io_hooks, levels);
}

void application_restore_faulted(struct application *application, int64_t program_time)
{
    for (uint32_t i = 0; i < application->program->resources.count; i++)
        if (has_faulted(application, i))
            restore(application, i, program_time);
    application_refresh_shared(application);
}

void application_take_last_writes(struct application *application)
{
    for (uint32_t i = 0; i < application->program->resources.count; i++)
        scheduler_poll_io(application->schedulers[i]);
}
