#include "service/daemon/events.h"

#include <ev.h>
#include <stdlib.h>

#include "platform/json/make.h"
#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/wall_clock.h"
#include "service/daemon/commands.h"

#define IDLE_SECONDS 0.1
#define BUSY_SECONDS 0.01
#define LONGEST_WAIT_NS NS_PER_SECOND
/* Events of single scans are gathered for this long after a request to follow them. */
#define LEASE_NS (10 * NS_PER_SECOND)

enum {
    DEFAULT_RECENT = 100,
    MAX_REPLY_EVENTS = 1000,
    MAX_WAITING = 256,
};

struct resource_probe {
    struct probe probe;
    uint64_t expected[PROBE_KIND_COUNT]; /* the ordinals that come next if none is lost */
    json_t *names;
};

struct probes {
    struct attachment attachment;
    struct events *events;
    json_t *task_names; /* an array. Events share these objects, and may outlive the program */
    uint32_t count;
    struct resource_probe resources[];
};

struct reader {
    struct call *call;
    struct event_cursor cursor;
    uint32_t kinds;
    int64_t deadline;
    bool has_restarted;
};

struct events {
    struct service *service;
    struct event_log *log;
    ev_timer tick;
    atomic_bool wants_scans;
    int64_t lease_end;
    struct reader waiting[MAX_WAITING];
    uint32_t waiting_count;
};

static void expect(struct event_log *log, struct resource_probe *resource, enum probe_kind kind,
                   uint64_t ordinal)
{
    if (ordinal <= resource->expected[kind])
        return;
    event_log_lose(log, (enum event_kind)kind, ordinal - resource->expected[kind]);
    resource->expected[kind] = ordinal;
}

/* Moves the earliest event of any resource into the log. Returns false if there is none. */
static bool collect_one(struct probes *probes, int64_t wall_offset)
{
    struct resource_probe *source = NULL;
    const struct probe_event *first = NULL;
    for (uint32_t i = 0; i < probes->count; i++) {
        const struct probe_event *event = ring_peek(&probes->resources[i].probe.events);
        if (event && (!first || event->time_ns < first->time_ns)) {
            first = event;
            source = &probes->resources[i];
        }
    }
    if (!first)
        return false;
    expect(probes->events->log, source, first->kind, first->ordinal);
    source->expected[first->kind]++;
    json_t *names = first->task == PROGRAM_NONE ? source->names
                                                : json_array_get(probes->task_names, first->task);
    event_log_add(probes->events->log, first->kind,
                  (struct event){.time_ns = first->time_ns,
                                 .wall_ns = first->time_ns + wall_offset,
                                 .details = json_incref(names),
                                 .scan = first->scan,
                                 .value = first->value,
                                 .trapped = first->trapped});
    ring_pop(&source->probe.events);
    return true;
}

static void collect_from(struct probes *probes)
{
    const uint32_t count = probes->count;
    uint64_t offered[PROGRAM_MAX_RESOURCES][PROBE_KIND_COUNT];
    for (uint32_t i = 0; i < count; i++)
        for (enum probe_kind kind = 0; kind < PROBE_KIND_COUNT; kind++)
            offered[i][kind] = atomic_load(&probes->resources[i].probe.offered[kind]);
    const int64_t wall_offset = wall_clock_now() - monotonic_now();
    /* A scan that outruns this loop must not hold the reactor. */
    for (uint32_t taken = 0; collect_one(probes, wall_offset); taken++)
        if (taken == count * PROBE_CAPACITY)
            return;
    for (uint32_t i = 0; i < count; i++)
        for (enum probe_kind kind = 0; kind < PROBE_KIND_COUNT; kind++)
            expect(probes->events->log, &probes->resources[i], kind, offered[i][kind]);
}

static void collect(const struct service *service)
{
    if (service->runtime)
        collect_from(
            (struct probes *)runtime_application(service->runtime)->attachments[ATTACHMENT_PROBES]);
}

static void follow_change(struct attachment *attachment, struct attachment *previous)
{
    (void)attachment;
    collect_from((struct probes *)previous);
}

static void destroy_probes(struct attachment *attachment)
{
    struct probes *probes = (struct probes *)attachment;
    for (uint32_t i = 0; i < probes->count; i++) {
        probe_free(&probes->resources[i].probe);
        json_decref(probes->resources[i].names);
    }
    json_decref(probes->task_names);
    free(probes);
}

bool events_attach(const struct service *service, struct application *application,
                   struct error *error)
{
    const struct program *program = application->program;
    const uint32_t count = program->resources.count;
    struct probes *probes = calloc(1, sizeof *probes + count * sizeof probes->resources[0]);
    if (!probes)
        return error_out_of_memory(error);
    probes->attachment = (struct attachment){.follow = follow_change, .destroy = destroy_probes};
    probes->events = service->events;
    probes->count = count;
    probes->task_names = json_array();
    application->attachments[ATTACHMENT_PROBES] = &probes->attachment;
    for (uint32_t i = 0; i < count; i++) {
        struct resource_probe *resource = &probes->resources[i];
        resource->names =
            json_pack("{s:o}", "resource", json_make_text(program->resources.items[i].name));
        if (!resource->names || !probe_init(&resource->probe, &service->events->wants_scans))
            return error_out_of_memory(error);
        scheduler_attach_probe(application->schedulers[i], &resource->probe);
    }
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        json_t *names = json_pack("{s:o, s:o}", "resource",
                                  json_make_text(program->resources.items[task->resource].name),
                                  "task", json_make_text(task->name));
        if (json_array_append_new(probes->task_names, names) != 0)
            return error_out_of_memory(error);
    }
    return true;
}

struct probe *events_probe(const struct application *application, uint32_t resource)
{
    return &((struct probes *)application->attachments[ATTACHMENT_PROBES])
                ->resources[resource]
                .probe;
}

void events_emit(const struct service *service, enum event_kind kind, json_t *details)
{
    collect(service);
    event_log_add(service->events->log, kind,
                  (struct event){
                      .time_ns = monotonic_now(), .wall_ns = wall_clock_now(), .details = details});
}

void events_emit_fault(const struct service *service, const struct fault *fault, bool halts)
{
    struct fault_report report;
    fault_explain(service->program, fault, &report);
    const struct fault_place *place = &report.chain[0];
    events_emit(service, EVENT_FAULT,
                json_pack("{s:s, s:o, s:s, s:s?, s:s?, s:s?, s:s?, s:o, s:b}",                 //
                          "code", report.code,                                                 //
                          "message", json_make_text(report.message),                           //
                          "resource", service->program->resources.items[fault->resource].name, //
                          "task", report.task,                                                 //
                          "instance", report.instance,                                         //
                          "sequence", fault->sequence,                                         //
                          "file", place->file,                                                 //
                          "line", json_make_line(place->line),                                 //
                          "halts", halts));
}

static void answer(const struct events *events, struct reader *reader)
{
    json_t *list = event_log_read(events->log, reader->kinds, MAX_REPLY_EVENTS, &reader->cursor);
    call_succeed(reader->call,
                 json_pack("{s:o, s:o, s:b, s:b}", "events", list, "cursor",
                           event_log_write_cursor(events->log, &reader->cursor), "more",
                           event_log_backlog(events->log, reader->kinds, &reader->cursor) > 0,
                           "restarted", reader->has_restarted));
}

static void on_tick(struct ev_loop *loop, ev_timer *timer, int flags)
{
    (void)flags;
    struct events *events = timer->data;
    const int64_t now = monotonic_now();
    collect(events->service);
    for (uint32_t i = events->waiting_count; i-- > 0;) {
        struct reader reader = events->waiting[i];
        if (now < reader.deadline &&
            event_log_backlog(events->log, reader.kinds, &reader.cursor) == 0)
            continue;
        events->waiting[i] = events->waiting[--events->waiting_count];
        answer(events, &reader);
    }
    atomic_store(&events->wants_scans, now < events->lease_end);
    timer->repeat = now < events->lease_end ? BUSY_SECONDS : IDLE_SECONDS;
    ev_timer_again(loop, timer);
}

static void renew_lease(struct events *events)
{
    events->lease_end = monotonic_now() + LEASE_NS;
    if (atomic_exchange(&events->wants_scans, true))
        return;
    events->tick.repeat = BUSY_SECONDS;
    ev_timer_again(events->service->loop, &events->tick);
}

static bool choose_kinds(const json_t *request, struct reader *reader, struct error *error)
{
    const json_t *kinds = json_object_get(request, "kinds");
    reader->kinds = kinds ? 0 : EVENT_NOTABLE_KINDS;
    for (size_t i = 0; i < json_array_size(kinds); i++)
        if (!event_log_add_kinds(&reader->kinds, json_string_value(json_array_get(kinds, i)),
                                 error))
            return false;
    return true;
}

static bool choose_start(const struct events *events, const json_t *request, struct reader *reader,
                         struct error *error)
{
    const char *cursor = json_member_string(request, "cursor");
    const json_t *recent = json_object_get(request, "recent");
    if (cursor && recent)
        return error_set(error, NULL, "give either 'cursor' or 'recent', not both");
    if (json_integer_value(recent) > MAX_REPLY_EVENTS)
        return error_set(error, NULL, "'recent' is at most %d", MAX_REPLY_EVENTS);
    if (cursor)
        return event_log_read_cursor(events->log, cursor, &reader->cursor,
                                     &reader->has_restarted) ||
               error_set(error, NULL, "'cursor' is not one that a reply has given");
    reader->cursor = event_log_tail(events->log, reader->kinds & EVENT_NOTABLE_KINDS,
                                    recent ? (uint32_t)json_integer_value(recent) : DEFAULT_RECENT);
    return true;
}

void command_events(struct call *call, const json_t *request)
{
    struct events *events = call->service->events;
    struct reader reader = {.call = call, .deadline = monotonic_now() + LONGEST_WAIT_NS};
    struct error error;
    const bool follows = json_member_flag(request, "follow");
    const bool has_kinds = choose_kinds(request, &reader, &error);
    if (has_kinds && follows && (reader.kinds & EVENT_SCAN_KINDS))
        renew_lease(events);
    collect(call->service);
    if (!has_kinds || !choose_start(events, request, &reader, &error)) {
        call_fail(call, "%s", error.message);
        return;
    }
    const bool waits = follows && json_object_get(request, "cursor") && !reader.has_restarted &&
                       events->waiting_count < MAX_WAITING;
    /* Even with news, a reader that is not far behind waits for the tick, and so gets batches. */
    if (waits && event_log_backlog(events->log, reader.kinds, &reader.cursor) < MAX_REPLY_EVENTS)
        events->waiting[events->waiting_count++] = reader;
    else
        answer(events, &reader);
}

struct events *events_create(struct service *service, struct error *error)
{
    struct events *events = calloc(1, sizeof *events);
    if (events)
        events->log = event_log_create();
    if (!events || !events->log) {
        free(events);
        (void)error_out_of_memory(error);
        return NULL;
    }
    events->service = service;
    ev_timer_init(&events->tick, on_tick, IDLE_SECONDS, IDLE_SECONDS);
    events->tick.data = events;
    ev_timer_start(service->loop, &events->tick);
    return events;
}

void events_destroy(struct events *events)
{
    if (!events)
        return;
    for (uint32_t i = 0; i < events->waiting_count; i++)
        answer(events, &events->waiting[i]);
    ev_timer_stop(events->service->loop, &events->tick);
    event_log_destroy(events->log);
    free(events);
}
