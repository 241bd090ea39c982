#include "service/daemon/field.h"

#include <ev.h>
#include <stdlib.h>

#include "base/rate_limit.h"
#include "core/io/io_host.h"
#include "platform/json/make.h"
#include "platform/os/monotonic_clock.h"
#include "service/daemon/call.h"
#include "service/daemon/events.h"

#define POLL_SECONDS 0.02
/* A link that flaps gets this many entries at once, and then one in each interval. */
#define REPORT_INTERVAL_NS (10 * NS_PER_SECOND)
enum {
    REPORT_BURST = 10
};

struct driver_instance_watch {
    enum driver_health health;
    uint64_t outages;
    struct rate_limit rate_limit;
    enum driver_health event_health; /* events, unlike the journal, are not rationed */
    uint64_t event_outages;
};

struct field {
    struct service *service;
    ev_timer poll_timer;
    struct driver_instance_watch instances[];
};

static int bus_priority(const struct service *service)
{
    int64_t lowest = INT64_MAX;
    for (uint32_t i = 0; i < service->program->resources.count; i++) {
        const int64_t priority = service->config->resource[i].priority;
        if (priority > 0 && priority < lowest)
            lowest = priority;
    }
    return lowest == INT64_MAX ? 0 : (int)lowest - 1;
}

bool field_load(struct service *service, struct error *error)
{
    const struct config *config = service->config;
    const struct io_host_options options = {.instance_name = config->name,
                                            .entries = config->io.entries,
                                            .bindings = config->io.bindings,
                                            .safe_outputs = config->io.safe_outputs,
                                            .safe_timeout_ns = config->io.safe_timeout_ns,
                                            .bus_priority = bus_priority(service),
                                            .clock = monotonic_clock()};
    service->io_host = io_host_create(&options, service->program, error);
    return service->io_host && io_host_check(service->io_host, service->program, error);
}

static void log_driver_instance(const struct service *service, enum journal_message message,
                                const struct driver_status *status, const char *verdict,
                                const char *detail)
{
    const struct journal_field fields[] = {{"PLC_IO", status->name},
                                           {"PLC_DRIVER", status->driver},
                                           {"PLC_HEALTH", driver_health_name(status->health)},
                                           {0}};
    journal_log(&service->journal, message, fields, "io %s%s%s%s", status->name, verdict,
                *detail ? ": " : "", detail);
}

/* An outage that is over by now is reported too. */
static void report_health(const struct service *service, struct driver_instance_watch *watch,
                          const struct driver_status *status)
{
    if (status->on_error == REACTION_IGNORE ||
        (status->health == watch->health && status->outages == watch->outages) ||
        !rate_limit_take(&watch->rate_limit, monotonic_now(), REPORT_BURST, REPORT_INTERVAL_NS))
        return;
    if (status->outages != watch->outages)
        log_driver_instance(service, MESSAGE_IO_FAILED, status, " has failed",
                            status->last_failure);
    if (status->health == DRIVER_DEGRADED)
        log_driver_instance(service, MESSAGE_IO_DEGRADED, status, " is degraded", status->problem);
    else if (status->health == DRIVER_OK)
        log_driver_instance(service, MESSAGE_IO_OK, status, " is ok", status->description);
    watch->health = status->health;
    watch->outages = status->outages;
}

static void emit_driver_instance(const struct service *service, const struct driver_status *status,
                                 enum driver_health health, const char *problem)
{
    events_emit(service, EVENT_DRIVER,
                json_pack("{s:o, s:o, s:s, s:o, s:I}",                //
                          "name", json_make_text(status->name),       //
                          "driver", json_make_text(status->driver),   //
                          "health", driver_health_name(health),       //
                          "problem", json_make_text_or_null(problem), //
                          "outages", (json_int_t)status->outages));
}

static void emit_health(const struct service *service, struct driver_instance_watch *watch,
                        const struct driver_status *status)
{
    if (status->outages != watch->event_outages) {
        emit_driver_instance(service, status, DRIVER_FAILED, status->last_failure);
        watch->event_health = DRIVER_FAILED;
    }
    if (status->health != watch->event_health)
        emit_driver_instance(service, status, status->health, status->problem);
    watch->event_health = status->health;
    watch->event_outages = status->outages;
}

static void report_driver_instances(struct field *field)
{
    const struct service *service = field->service;
    for (uint32_t i = 0; i < io_host_driver_count(service->io_host); i++) {
        struct driver_status status;
        io_host_driver_status(service->io_host, i, &status);
        for (struct driver_note note; io_host_take_note(service->io_host, i, &note);)
            log_driver_instance(
                service, note.is_warning ? MESSAGE_IO_WARNING : MESSAGE_IO_NOTE, &status,
                note.follows_gap ? " (after lines that were left out)" : "", note.text);
        report_health(service, &field->instances[i], &status);
        emit_health(service, &field->instances[i], &status);
    }
}

static void on_poll(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct field *field = timer->data;
    io_host_poll(field->service->io_host);
    report_driver_instances(field);
}

bool field_start(struct service *service, struct error *error)
{
    const uint32_t count = io_host_driver_count(service->io_host);
    if (count == 0)
        return true;
    struct field *field = calloc(1, sizeof *field + count * sizeof field->instances[0]);
    if (!field)
        return error_out_of_memory(error);
    service->field = field;
    field->service = service;
    ev_timer_init(&field->poll_timer, on_poll, POLL_SECONDS, POLL_SECONDS);
    field->poll_timer.data = field;
    ev_timer_start(service->loop, &field->poll_timer);
    if (!io_host_start(service->io_host, service->workers, error))
        return false;
    report_driver_instances(field);
    return true;
}

/* The failure of a link goes on record before the fault that it causes. */
static void report_unsafe(const struct service *service)
{
    report_driver_instances(service->field);
    for (uint32_t i = 0; i < io_host_driver_count(service->io_host); i++) {
        struct driver_status status;
        io_host_driver_status(service->io_host, i, &status);
        if (status.lacks_safe_outputs && io_host_note_unsafe(service->io_host, i))
            log_driver_instance(service, MESSAGE_IO_UNSAFE, &status,
                                " has not confirmed its safe outputs", status.problem);
    }
}

bool field_settle(void *context)
{
    const struct service *service = context;
    if (!service->field)
        return true;
    if (!io_host_settle(service->io_host))
        return false;
    report_unsafe(service);
    return true;
}

bool field_stop(struct service *service)
{
    if (!service->field)
        return true;
    const bool have_ended = io_host_stop(service->io_host);
    report_unsafe(service);
    ev_timer_stop(service->loop, &service->field->poll_timer);
    free(service->field);
    service->field = NULL;
    return have_ended;
}

static json_t *driver_instance_json(const struct driver_status *status)
{
    return json_pack("{s:o, s:o, s:s, s:s, s:I, s:o, s:o, s:o, s:I, s:I, s:b}",    //
                     "name", json_make_text(status->name),                         //
                     "driver", json_make_text(status->driver),                     //
                     "on_error", driver_reaction_name(status->on_error),           //
                     "health", driver_health_name(status->health),                 //
                     "since_ns", (json_int_t)status->since_ns,                     //
                     "problem", json_make_text_or_null(status->problem),           //
                     "last_failure", json_make_text_or_null(status->last_failure), //
                     "description", json_make_text_or_null(status->description),   //
                     "exchanges", (json_int_t)status->exchanges,                   //
                     "outages", (json_int_t)status->outages,                       //
                     "safe_outputs_unconfirmed", status->lacks_safe_outputs);
}

json_t *field_drivers_json(const struct service *service)
{
    json_t *instances = json_array();
    for (uint32_t i = 0; i < io_host_driver_count(service->io_host); i++) {
        struct driver_status status;
        io_host_driver_status(service->io_host, i, &status);
        instances = json_make_append(instances, driver_instance_json(&status));
    }
    return instances;
}

bool field_is_impaired(const struct service *service)
{
    for (uint32_t i = 0; i < io_host_driver_count(service->io_host); i++) {
        struct driver_status status;
        io_host_driver_status(service->io_host, i, &status);
        if (status.on_error != REACTION_IGNORE && status.health >= DRIVER_DEGRADED)
            return true;
    }
    return false;
}
