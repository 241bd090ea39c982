#include "service/field_io/io_monitor.h"

#include <ev.h>
#include <stdlib.h>

#include "base/rate_limit.h"
#include "core/io/io_host.h"
#include "platform/json/make.h"
#include "platform/os/monotonic_clock.h"
#include "service/environment/allocate.h"

#define POLL_SECONDS 0.02
/* A driver whose health keeps changing gets REPORT_BURST journal entries at once, and then one in
 * each interval. */
#define REPORT_INTERVAL_NS (10 * NS_PER_SECOND)
enum {
    REPORT_BURST = 10
};

/* What has been reported of one driver instance. */
struct driver_instance_watch {
    enum driver_health health;
    uint64_t outages;
    struct rate_limit rate_limit;
    enum driver_health event_health; /* events, unlike journal entries, have no rate limit */
    uint64_t event_outages;
};

struct io_monitor {
    const struct environment *environment;
    struct event_log *events;
    uint32_t driver_event;
    struct io_host *io_host;
    bool is_started; /* stays false if there is no driver */
    ev_timer poll_timer;
    struct driver_instance_watch instances[];
};

/* Returns the priority for a fieldbus thread, which is just below the lowest that is configured
 * for a resource. With preemption, all levels but a resource's most urgent lie below it. */
static int bus_priority(const struct config *config, const struct program *program)
{
    int64_t lowest = INT64_MAX;
    for (uint32_t i = 0; i < program->resources.count; i++) {
        const int64_t priority = config->resource[i].priority;
        if (priority > 0 && priority < lowest)
            lowest = priority;
    }
    return lowest == INT64_MAX ? 0 : (int)lowest - 1;
}

/* Returns the priority for a driver that follows a task. It is just below that of the most urgent
 * resource, so that no slower scan holds up that task's I/O. */
static int follower_priority(const struct config *config, const struct program *program)
{
    int64_t highest = 0;
    for (uint32_t i = 0; i < program->resources.count; i++)
        if (config->resource[i].priority > highest)
            highest = config->resource[i].priority;
    return highest == 0 ? 0 : (int)highest - 1;
}

struct io_host *io_monitor_load_host(const struct config *config, const struct program *program,
                                     struct error *error)
{
    const struct io_host_options options = {.instance_name = config->name,
                                            .entries = config->io.entries,
                                            .bindings = config->io.bindings,
                                            .safe_outputs = config->io.safe_outputs,
                                            .safe_timeout_ns = config->io.safe_timeout_ns,
                                            .bus_priority = bus_priority(config, program),
                                            .follower_priority = follower_priority(config, program),
                                            .clock = monotonic_clock()};
    struct io_host *io_host = io_host_create(&options, program, error);
    if (io_host && io_host_check(io_host, program, error))
        return io_host;
    io_host_destroy(io_host);
    return NULL;
}

static void log_driver_instance(const struct io_monitor *monitor, enum journal_message message,
                                const struct driver_status *status, const char *what,
                                const char *detail)
{
    const struct journal_field fields[] = {{"PLC_IO", status->name},
                                           {"PLC_DRIVER", status->driver},
                                           {"PLC_HEALTH", driver_health_name(status->health)},
                                           {0}};
    journal_log(&monitor->environment->journal, message, fields, "io %s%s%s%s", status->name, what,
                *detail ? ": " : "", detail);
}

/* Journals a change of health. An outage that has ended since the last poll is reported too. */
static void report_health(const struct io_monitor *monitor, struct driver_instance_watch *watch,
                          const struct driver_status *status)
{
    if (status->on_error == REACTION_IGNORE ||
        (status->health == watch->health && status->outages == watch->outages) ||
        !rate_limit_take(&watch->rate_limit, monotonic_now(), REPORT_BURST, REPORT_INTERVAL_NS))
        return;
    if (status->outages != watch->outages)
        log_driver_instance(monitor, MESSAGE_IO_FAILED, status, " has failed",
                            status->last_failure);
    if (status->health == DRIVER_DEGRADED)
        log_driver_instance(monitor, MESSAGE_IO_DEGRADED, status, " is degraded", status->problem);
    else if (status->health == DRIVER_OK)
        log_driver_instance(monitor, MESSAGE_IO_OK, status, " is ok", status->description);
    watch->health = status->health;
    watch->outages = status->outages;
}

static void emit_driver_instance(const struct io_monitor *monitor,
                                 const struct driver_status *status, enum driver_health health,
                                 const char *problem)
{
    event_log_emit(monitor->events, monitor->driver_event,
                   json_pack("{s:o, s:o, s:s, s:o, s:I}",                //
                             "name", json_make_text(status->name),       //
                             "driver", json_make_text(status->driver),   //
                             "health", driver_health_name(health),       //
                             "problem", json_make_text_or_null(problem), //
                             "outages", (json_int_t)status->outages));
}

static void emit_health(const struct io_monitor *monitor, struct driver_instance_watch *watch,
                        const struct driver_status *status)
{
    if (status->outages != watch->event_outages) {
        emit_driver_instance(monitor, status, DRIVER_FAILED, status->last_failure);
        watch->event_health = DRIVER_FAILED;
    }
    if (status->health != watch->event_health)
        emit_driver_instance(monitor, status, status->health, status->problem);
    watch->event_health = status->health;
    watch->event_outages = status->outages;
}

static void report_driver_instances(struct io_monitor *monitor)
{

    for (uint32_t i = 0; i < io_host_driver_count(monitor->io_host); i++) {
        struct driver_status status;
        io_host_driver_status(monitor->io_host, i, &status);
        for (struct driver_note note; io_host_take_note(monitor->io_host, i, &note);)
            log_driver_instance(
                monitor, note.is_warning ? MESSAGE_IO_WARNING : MESSAGE_IO_NOTE, &status,
                note.follows_gap ? " (after lines that were left out)" : "", note.text);
        report_health(monitor, &monitor->instances[i], &status);
        emit_health(monitor, &monitor->instances[i], &status);
    }
}

static void on_poll(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct io_monitor *monitor = timer->data;
    io_host_poll(monitor->io_host);
    report_driver_instances(monitor);
}

bool io_monitor_start(struct io_monitor *monitor, struct error *error)
{
    if (io_host_driver_count(monitor->io_host) == 0)
        return true;
    monitor->is_started = true;
    ev_timer_start(monitor->environment->loop, &monitor->poll_timer);
    if (!io_host_start(monitor->io_host, monitor->environment->workers, error))
        return false;
    report_driver_instances(monitor);
    return true;
}

/* Journals the drivers that have not confirmed their safe outputs. Their health is reported first,
 * so that a driver's failure comes before the fault that it causes. */
static void report_unsafe(struct io_monitor *monitor)
{
    report_driver_instances(monitor);
    for (uint32_t i = 0; i < io_host_driver_count(monitor->io_host); i++) {
        struct driver_status status;
        io_host_driver_status(monitor->io_host, i, &status);
        if (status.lacks_safe_outputs && io_host_note_unsafe(monitor->io_host, i))
            log_driver_instance(monitor, MESSAGE_IO_UNSAFE, &status,
                                " has not confirmed its safe outputs", status.problem);
    }
}

static bool outputs_are_safe(void *context)
{
    struct io_monitor *monitor = context;
    if (!monitor->is_started)
        return true;
    if (!io_host_settle(monitor->io_host))
        return false;
    report_unsafe(monitor);
    return true;
}

bool io_monitor_stop(struct io_monitor *monitor)
{
    if (!monitor->is_started)
        return true;
    const bool have_ended = io_host_stop(monitor->io_host);
    report_unsafe(monitor);
    ev_timer_stop(monitor->environment->loop, &monitor->poll_timer);
    monitor->is_started = false;
    return have_ended;
}

static json_t *driver_instance_json(const struct driver_status *status)
{
    return json_pack("{s:o, s:o, s:s, s:s, s:I, s:o, s:o, s:o, s:I, s:I, s:o, s:I, s:I, s:b}", //
                     "name", json_make_text(status->name),                                     //
                     "driver", json_make_text(status->driver),                                 //
                     "on_error", driver_reaction_name(status->on_error),                       //
                     "health", driver_health_name(status->health),                             //
                     "since_ns", (json_int_t)status->since_ns,                                 //
                     "problem", json_make_text_or_null(status->problem),                       //
                     "last_failure", json_make_text_or_null(status->last_failure),             //
                     "description", json_make_text_or_null(status->description),               //
                     "exchanges", (json_int_t)status->exchanges,                               //
                     "outages", (json_int_t)status->outages,                                   //
                     "task", json_make_text_or_null(status->task ? status->task : ""),         //
                     "lost_scans", (json_int_t)status->lost_scans,                             //
                     "late_inputs", (json_int_t)status->late_inputs,                           //
                     "safe_outputs_unconfirmed", status->lacks_safe_outputs);
}

static json_t *drivers_json(void *context)
{
    const struct io_monitor *monitor = context;
    json_t *instances = json_array();
    for (uint32_t i = 0; i < io_host_driver_count(monitor->io_host); i++) {
        struct driver_status status;
        io_host_driver_status(monitor->io_host, i, &status);
        instances = json_make_append(instances, driver_instance_json(&status));
    }
    return instances;
}

static bool is_impaired(void *context)
{
    const struct io_monitor *monitor = context;
    for (uint32_t i = 0; i < io_host_driver_count(monitor->io_host); i++) {
        struct driver_status status;
        io_host_driver_status(monitor->io_host, i, &status);
        if (status.on_error != REACTION_IGNORE && status.health >= DRIVER_DEGRADED)
            return true;
    }
    return false;
}

static bool attach(void *context, struct application *application, struct error *error)
{
    const struct io_monitor *monitor = context;
    return io_host_attach(monitor->io_host, application, error);
}

static const struct status_member members[] = {{"io", drivers_json}, {0}};
static const struct status_remark remarks[] = {{"I/O is impaired", is_impaired}, {0}};

static const char *const healths[] = {"starting", "ok", "degraded", "failed", NULL};

static const struct metric metrics[] = {
    {"io_health", METRIC_CHOICE, "health", "1 for the health that the driver has.", "health",
     healths},
    {"io_exchanges_total", METRIC_NUMBER, "exchanges", .help = "Exchanges with the device."},
    {"io_outages_total", METRIC_NUMBER, "outages", .help = "Times that the device was lost."},
    {"io_lost_scans_total", METRIC_NUMBER, "lost_scans",
     .help = "Scans of the followed task whose outputs were dropped."},
    {"io_late_inputs_total", METRIC_NUMBER, "late_inputs",
     .help = "Scans of the followed task that began before their inputs were read."},
    {"io_safe_outputs_unconfirmed", METRIC_NUMBER, "safe_outputs_unconfirmed",
     .help = "Whether the device may lack its safe values after a halt."},
    {0},
};

static const struct metric_group metric_groups[] = {
    {"io", metrics, "io", .labels = {{"io", "name"}, {"driver", "driver"}}},
    {0},
};

struct io_monitor *io_monitor_create(const struct environment *environment,
                                     struct controller *controller, struct status_registry *status,
                                     struct event_log *events, struct io_host *io_host,
                                     struct error *error)
{
    static const struct controller_listener listener = {.attach = attach,
                                                        .outputs_are_safe = outputs_are_safe};
    struct io_monitor *monitor = allocate_zeroed(
        sizeof *monitor + io_host_driver_count(io_host) * sizeof monitor->instances[0], error);
    if (!monitor)
        return NULL;
    monitor->environment = environment;
    monitor->events = events;
    monitor->driver_event = event_log_register(events, "driver");
    monitor->io_host = io_host;
    ev_timer_init(&monitor->poll_timer, on_poll, POLL_SECONDS, POLL_SECONDS);
    monitor->poll_timer.data = monitor;
    controller_listen(controller, &listener, monitor);
    status_registry_add_members(status, members, monitor);
    status_registry_add_remarks(status, remarks, monitor);
    status_registry_add_metrics(status, metric_groups, monitor);
    return monitor;
}

void io_monitor_destroy(struct io_monitor *monitor)
{
    free(monitor);
}
