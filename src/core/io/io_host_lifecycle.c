/* Starts and stops the driver instances, and brings the outputs into their safe state.
 *
 * Whenever the state is not PLCVM_RUNNING, the workers replace the outputs that the scan last
 * offered with the safe values. A halt therefore needs no help from a scan that has trapped or
 * hangs. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/eventfd.h>

#include "core/io/incoming_checks.h"
#include "core/io/io_host_parts.h"

static bool may_follow(enum plcvm_state now, enum plcvm_state next)
{
    if (now == next || now == PLCVM_SHUTTING_DOWN)
        return false;
    return next != PLCVM_RUNNING || now == PLCVM_STARTING;
}

bool io_host_enter_state(struct io_host *io_host, enum plcvm_state state)
{
    uint32_t phase = atomic_load(&io_host->phase);
    while (may_follow(phase_state(phase), state))
        if (atomic_compare_exchange_weak(&io_host->phase, &phase, phase_after(phase, state)))
            return true;
    return false;
}

static void wake_drivers(const struct io_host *io_host)
{
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        driver_instance_wake(io_host->instances.items[i]);
}

void io_host_halt(struct io_host *io_host)
{
    if (io_host_enter_state(io_host, PLCVM_HALTED))
        wake_drivers(io_host);
}

void io_host_begin_shutdown(struct io_host *io_host)
{
    if (io_host_enter_state(io_host, PLCVM_SHUTTING_DOWN))
        wake_drivers(io_host);
}

void io_host_poll(struct io_host *io_host)
{
    const uint32_t phase = atomic_load(&io_host->phase);
    if (phase != io_host->polled_phase)
        wake_drivers(io_host);
    io_host->polled_phase = phase;
    for (uint32_t i = 0; i < io_host->instances.count; i++) {
        driver_instance_check_for_hang(io_host->instances.items[i], io_host_now(io_host));
        incoming_checks_report(io_host->instances.items[i]);
        if (io_host->instances.items[i]->follower)
            follower_poll(io_host->instances.items[i]);
    }
}

static bool lacks_safe_outputs(const struct driver_instance *instance, uint32_t phase)
{
    return instance->has_outputs && phase_state(phase) != PLCVM_RUNNING &&
           atomic_load(&instance->confirmed_phase) != phase;
}

bool io_host_settle(struct io_host *io_host)
{
    io_host_halt(io_host);
    const uint32_t phase = atomic_load(&io_host->phase);
    if (phase != io_host->settling_phase)
        io_host->settle_deadline = io_host_now(io_host) + io_host->safe_timeout_ns;
    io_host->settling_phase = phase;
    for (uint32_t i = 0; i < io_host->instances.count; i++) {
        const struct driver_instance *instance = io_host->instances.items[i];
        if (lacks_safe_outputs(instance, phase) && atomic_load(&instance->abandoned_phase) != phase)
            return io_host_now(io_host) >= io_host->settle_deadline;
    }
    return true;
}

static void pause_briefly(const struct io_host *io_host)
{
    io_host->clock->sleep_until(io_host->clock, io_host_now(io_host) + NS_PER_MS);
}

static bool is_starting(struct driver_instance *instance)
{
    pthread_mutex_lock(&instance->mutex);
    const bool starting = instance->health == DRIVER_STARTING;
    pthread_mutex_unlock(&instance->mutex);
    return starting;
}

/* Waits so that the first round sees the real inputs, and no false edge follows it. With `on_error:
 * fault` the program must never run on an instance's initial zeros, so the wait is longer and ends
 * in a failure. */
static void await_first_exchange(struct io_host *io_host, struct driver_instance *instance,
                                 int64_t since)
{
    const bool faults_on_error = instance->settings.on_error == REACTION_FAULT;
    const int64_t timeout_ns =
        faults_on_error ? instance->settings.hang_timeout_ns : io_host->safe_timeout_ns;
    while (is_starting(instance) && io_host_now(io_host) - since < timeout_ns)
        pause_briefly(io_host);
    if (faults_on_error && is_starting(instance))
        driver_instance_fail(instance, "its first exchange has not ended within hang_timeout");
}

bool io_host_start(struct io_host *io_host, struct workers *workers, struct error *error)
{
    io_host->workers = workers;
    for (uint32_t i = 0; i < io_host->instances.count; i++) {
        struct driver_instance *instance = io_host->instances.items[i];
        instance->wake_event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
        if (instance->wake_event < 0)
            return error_set_errno(error, NULL, errno, "cannot create an event descriptor");
        char name[32];
        snprintf(name, sizeof name, "plc-io%u", i);
        instance->awake_at = instance->health_since = io_host_now(io_host);
        instance->job = (struct worker_job){.run = driver_instance_run, .context = instance};
        if (!workers_dedicate(workers, &instance->job, name, error))
            return false;
    }
    const int64_t since = io_host_now(io_host);
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        await_first_exchange(io_host, io_host->instances.items[i], since);
    return true;
}

bool io_host_stop(struct io_host *io_host)
{
    if (!io_host->workers)
        return true;
    io_host_begin_shutdown(io_host);
    while (!io_host_settle(io_host))
        pause_briefly(io_host);
    atomic_store(&io_host->quit, true);
    wake_drivers(io_host);
    const int64_t deadline = io_host_now(io_host) + 2 * NS_PER_SECOND;
    bool have_ended = true;
    for (uint32_t i = 0; i < io_host->instances.count; i++) {
        struct driver_instance *instance = io_host->instances.items[i];
        if (!workers_await(io_host->workers, &instance->job, deadline - io_host_now(io_host))) {
            driver_instance_fail(instance, "the driver does not return");
            workers_abandon(io_host->workers, &instance->job);
            have_ended = false;
        }
    }
    return have_ended;
}

bool io_host_note_unsafe(struct io_host *io_host, uint32_t index)
{
    struct driver_instance *instance = io_host->instances.items[index];
    const bool is_new = instance->noted_phase != io_host->settling_phase;
    instance->noted_phase = io_host->settling_phase;
    return is_new;
}

void io_host_driver_status(struct io_host *io_host, uint32_t index, struct driver_status *status)
{
    struct driver_instance *instance = io_host->instances.items[index];
    const uint32_t phase = atomic_load(&io_host->phase);
    pthread_mutex_lock(&instance->mutex);
    *status = (struct driver_status){
        .name = instance->host.entry_name,
        .driver = instance->driver->name,
        .on_error = (enum driver_reaction)instance->settings.on_error,
        .health = instance->health,
        .since_ns = io_host_now(io_host) - instance->health_since,
        .exchanges = instance->exchanges,
        .outages = atomic_load(&instance->outages),
        .lacks_safe_outputs =
            phase == io_host->settling_phase && lacks_safe_outputs(instance, phase),
    };
    if (instance->follower) {
        status->task = instance->follower->task;
        status->lost_scans = atomic_load(&instance->follower->lost_scans);
        status->late_inputs = atomic_load(&instance->follower->late_inputs);
    }
    if (instance->health >= DRIVER_DEGRADED)
        memcpy(status->problem,
               instance->health == DRIVER_FAILED ? instance->failure : instance->degradation,
               IO_HOST_TEXT_MAX);
    memcpy(status->last_failure, instance->failure, IO_HOST_TEXT_MAX);
    memcpy(status->description, instance->description, IO_HOST_TEXT_MAX);
    pthread_mutex_unlock(&instance->mutex);
    struct error problem;
    if (status->health == DRIVER_OK && incoming_checks_find_problem(instance, &problem)) {
        status->health = DRIVER_DEGRADED;
        snprintf(status->problem, IO_HOST_TEXT_MAX, "%.*s", IO_HOST_TEXT_MAX - 1, problem.message);
    }
}
