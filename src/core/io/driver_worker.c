/* The loop that runs a driver on its worker thread, and the `wait` function that paces it. */
#include <string.h>
#include <sys/eventfd.h>

#include "core/io/io_host_parts.h"
#include "platform/os/realtime.h"

/* The shortest period for a driver that never waits, which under SCHED_FIFO would otherwise take a
 * whole CPU. */
#define SHORTEST_EXCHANGE_NS (200 * NS_PER_US)
#define LONGEST_POLL_NS (60 * NS_PER_SECOND)

void driver_instance_wake(const struct driver_instance *instance)
{
    if (instance->wake_event >= 0)
        eventfd_write(instance->wake_event, 1);
}

static int64_t now(struct plcvm_host *host)
{
    return io_host_now(driver_instance_of(host)->io_host);
}

static bool must_wake(const struct driver_instance *instance)
{
    return atomic_load(&instance->io_host->phase) != instance->waited_phase ||
           atomic_load(&instance->io_host->quit);
}

/* Returns whether one of the driver's descriptors is ready. */
static bool poll_once(struct driver_instance *instance, struct pollfd *descriptors, size_t count,
                      int64_t left_ns)
{
    struct pollfd wake = {.fd = instance->wake_event, .events = POLLIN};
    const struct timespec timeout = {left_ns / NS_PER_SECOND, left_ns % NS_PER_SECOND};
    if (!vector_reserve(&instance->descriptors, count + 1))
        return ppoll(descriptors, count, &(struct timespec){0, NS_PER_MS}, NULL) != 0;
    struct pollfd *all = instance->descriptors.items;
    for (size_t i = 0; i < count; i++)
        all[i] = (struct pollfd){.fd = descriptors[i].fd, .events = descriptors[i].events};
    all[count] = wake;
    const int ready = ppoll(all, count + 1, &timeout, NULL);
    for (size_t i = 0; i < count; i++)
        descriptors[i].revents = all[i].revents;
    eventfd_t ignored = 0;
    if (all[count].revents)
        eventfd_read(wake.fd, &ignored);
    return ready > (all[count].revents != 0);
}

bool driver_instance_sleep(struct driver_instance *instance, struct pollfd *descriptors,
                           size_t count, int64_t deadline_ns)
{
    atomic_store(&instance->awake_at, INT64_MAX);
    const int64_t start = io_host_now(instance->io_host);
    const int64_t left = deadline_ns < start ? 0 : deadline_ns - start;
    const bool is_ready =
        poll_once(instance, descriptors, count, left < LONGEST_POLL_NS ? left : LONGEST_POLL_NS);
    atomic_store(&instance->awake_at, io_host_now(instance->io_host));
    return is_ready;
}

static bool wait_until(struct plcvm_host *host, struct pollfd *descriptors, size_t count,
                       int64_t deadline_ns)
{
    struct driver_instance *instance = driver_instance_of(host);
    instance->has_waited = true;
    for (bool is_over = false; !is_over;)
        is_over = driver_instance_sleep(instance, descriptors, count,
                                        must_wake(instance) ? 0 : deadline_ns) ||
                  must_wake(instance) || now(host) >= deadline_ns;
    const uint32_t phase = atomic_load(&instance->io_host->phase);
    const bool has_changed = phase != instance->waited_phase;
    instance->waited_phase = phase;
    return has_changed || atomic_load(&instance->io_host->quit);
}

static bool raise_priority(struct plcvm_host *host)
{
    const struct driver_instance *instance = driver_instance_of(host);
    const struct io_host *io_host = instance->io_host;
    const struct realtime_request requested = {
        instance->follower ? io_host->follower_priority : io_host->bus_priority, REALTIME_ANY_CPU};
    return !instance->driver_config && realtime_enter(requested).priority > 0;
}

void driver_install_wait_functions(struct plcvm_host *host)
{
    host->now = now;
    host->wait = wait_until;
    host->raise_priority = raise_priority;
}

/* Calls the driver's `connect` or `service`, and marks the instance as failed if that fails. */
static bool call_driver(struct driver_instance *instance, bool (*function)(void *instance))
{
    instance->cause[0] = '\0';
    atomic_store(&instance->awake_at, io_host_now(instance->io_host));
    if (!function || function(instance->state))
        return true;
    if (!atomic_load(&instance->io_host->quit))
        driver_instance_fail(instance,
                             *instance->cause ? instance->cause : "the driver gave no cause");
    return false;
}

/* Connects, and exchanges until the first failure. Returns whether any exchange succeeded. */
static bool run_connection(struct driver_instance *instance)
{
    const struct io_host *io_host = instance->io_host;
    bool has_succeeded = false;
    if (!call_driver(instance, instance->driver->connect))
        return false;
    while (!atomic_load(&io_host->quit)) {
        const int64_t start = io_host_now(io_host);
        instance->has_waited = false;
        if (!call_driver(instance, instance->driver->service))
            break;
        driver_instance_succeed(instance);
        has_succeeded = true;
        if (!instance->has_waited)
            wait_until(&instance->host, NULL, 0, start + SHORTEST_EXCHANGE_NS);
    }
    return has_succeeded;
}

/* Zeroes the fed ranges. Otherwise the next `publish` would bring back old values of those that the
 * driver had not read again. */
static void forget_inputs(const struct driver_instance *instance)
{
    for (uint32_t i = 0; i < instance->mappings.count; i++) {
        const struct mapping *mapping = instance->mappings.items[i];
        if (mapping->access == PLCVM_FEED)
            memset(mapping->range.data, 0, mapping->range.size);
    }
}

/* A halt cuts the back-off short, so that there is always one fresh attempt to send the safe
 * outputs. */
void driver_instance_run(struct worker_job *job)
{
    struct driver_instance *instance = job->context;
    const struct io_host *io_host = instance->io_host;
    const struct driver_settings *settings = &instance->settings;
    int64_t backoff = settings->backoff_min_ns;
    if (instance->follower && raise_priority(&instance->host))
        spin_guard_arm(&instance->follower->spin_guard);
    while (!atomic_load(&io_host->quit)) {
        const uint32_t phase = atomic_load(&io_host->phase);
        instance->waited_phase = phase;
        if (run_connection(instance))
            backoff = settings->backoff_min_ns;
        if (instance->follower)
            follower_disconnect(instance->follower);
        if (instance->driver->disconnect)
            instance->driver->disconnect(instance->state);
        if (settings->zeroes_stale)
            forget_inputs(instance);
        atomic_store(&instance->abandoned_phase, phase);
        const uint32_t latest = atomic_load(&io_host->phase);
        instance->waited_phase = phase_state(latest) == PLCVM_RUNNING ? latest : phase;
        wait_until(&instance->host, NULL, 0, io_host_now(io_host) + backoff);
        backoff = backoff < settings->backoff_max_ns / 2 ? backoff * 2 : settings->backoff_max_ns;
    }
    instance->driver->destroy(instance->state);
    instance->state = NULL;
}
