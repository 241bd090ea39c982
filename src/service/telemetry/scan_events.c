#include "service/telemetry/scan_events.h"

#include "model/analysis/priority_levels.h"
#include "platform/json/make.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/wall_clock.h"
#include "service/environment/allocate.h"

struct scan_events {
    const struct controller *controller;
    struct event_log *log;
    atomic_bool is_enabled; /* every probe reads it */
};

struct resource_probe {
    struct probe probe;
    uint64_t expected[PROBE_KIND_COUNT]; /* the ordinals that come next if none is lost */
    json_t *names;
};

/* One application's attachment. */
struct probes {
    struct attachment attachment; /* first, so that it can be cast to this */
    struct event_log *log;
    json_t *task_names; /* an array of objects, which events share and may keep after the program */
    uint32_t count;
    struct resource_probe resources[];
};

static void count_losses_before(struct event_log *log, struct resource_probe *resource,
                                enum probe_kind kind, uint64_t ordinal)
{
    if (ordinal <= resource->expected[kind])
        return;
    event_log_lose(log, kind, ordinal - resource->expected[kind]);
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
    count_losses_before(probes->log, source, first->kind, first->ordinal);
    source->expected[first->kind]++;
    json_t *names = first->task == PROGRAM_NONE ? source->names
                                                : json_array_get(probes->task_names, first->task);
    event_log_add(probes->log, first->kind,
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
    /* The loop is bounded, since a scan may add events faster than it takes them. */
    for (uint32_t taken = 0; collect_one(probes, wall_offset); taken++)
        if (taken == count * PROBE_CAPACITY)
            return;
    for (uint32_t i = 0; i < count; i++)
        for (enum probe_kind kind = 0; kind < PROBE_KIND_COUNT; kind++)
            count_losses_before(probes->log, &probes->resources[i], kind, offered[i][kind]);
}

/* Takes the old program's last events, before its probes are destroyed. */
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

/* The members that say where an event comes from. A resource's levels all have its name, so their
 * priority tells them apart. Returns NULL if memory runs out. */
static json_t *name_origin(const struct program *program, uint32_t resource)
{
    const uint32_t priority =
        program->is_preemptive ? priority_levels_priority(program, resource) : PROGRAM_NONE;
    json_t *name = json_make_text(program->resources.items[resource].name);
    return priority == PROGRAM_NONE
               ? json_pack("{s:o}", "resource", name)
               : json_pack("{s:o, s:I}", "resource", name, "priority", (json_int_t)priority);
}

static bool attach(void *context, struct application *application, struct error *error)
{
    struct scan_events *scan_events = context;
    const struct program *program = application->program;
    const uint32_t count = program->resources.count;
    struct probes *probes = calloc(1, sizeof *probes + count * sizeof probes->resources[0]);
    if (!probes)
        return error_out_of_memory(error);
    probes->attachment = (struct attachment){.follow = follow_change, .destroy = destroy_probes};
    probes->log = scan_events->log;
    probes->count = count;
    probes->task_names = json_array();
    application->attachments[ATTACHMENT_PROBES] = &probes->attachment;
    for (uint32_t i = 0; i < count; i++) {
        struct resource_probe *resource = &probes->resources[i];
        resource->names = name_origin(program, i);
        if (!resource->names || !probe_init(&resource->probe, &scan_events->is_enabled))
            return error_out_of_memory(error);
        scheduler_attach_probe(application->schedulers[i], &resource->probe);
    }
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        json_t *names = name_origin(program, task->resource);
        if (json_array_append_new(probes->task_names, names) != 0 ||
            json_object_set_new(names, "task", json_make_text(task->name)) != 0)
            return error_out_of_memory(error);
    }
    return true;
}

struct probe *scan_events_probe(const struct application *application, uint32_t resource)
{
    return &((struct probes *)application->attachments[ATTACHMENT_PROBES])
                ->resources[resource]
                .probe;
}

void scan_events_collect(struct scan_events *scan_events)
{
    if (controller_runtime(scan_events->controller))
        collect_from((struct probes *)controller_application(scan_events->controller)
                         ->attachments[ATTACHMENT_PROBES]);
}

static void collect(void *context)
{
    scan_events_collect(context);
}

bool scan_events_enable(struct scan_events *scan_events, bool is_enabled)
{
    return atomic_exchange(&scan_events->is_enabled, is_enabled);
}

struct scan_events *scan_events_create(struct controller *controller, struct event_log *events,
                                       struct error *error)
{
    static const struct controller_listener listener = {.attach = attach};
    struct scan_events *scan_events = allocate_zeroed(sizeof *scan_events, error);
    if (!scan_events)
        return NULL;
    scan_events->controller = controller;
    scan_events->log = events;
    controller_listen(controller, &listener, scan_events);
    event_log_set_collector(events, collect, scan_events);
    return scan_events;
}

void scan_events_destroy(struct scan_events *scan_events)
{
    if (scan_events)
        event_log_set_collector(scan_events->log, NULL, NULL);
    free(scan_events);
}
