#include "service/telemetry/events_command.h"

#include <ev.h>
#include <stdlib.h>

#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "service/environment/allocate.h"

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

/* One request, which may wait for events. */
struct reader {
    struct call *call;
    struct event_cursor cursor;
    uint32_t kinds;
    int64_t deadline;
    bool has_restarted;
};

struct events_command {
    struct ev_loop *loop;
    struct event_log *log;
    struct scan_events *scan_events;
    ev_timer tick;

    int64_t lease_end;
    struct reader waiting[MAX_WAITING];
    uint32_t waiting_count;
};

static void answer(const struct events_command *events, struct reader *reader)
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
    struct events_command *events = timer->data;
    const int64_t now = monotonic_now();
    scan_events_collect(events->scan_events);
    for (uint32_t i = events->waiting_count; i-- > 0;) {
        struct reader reader = events->waiting[i];
        if (now < reader.deadline &&
            event_log_backlog(events->log, reader.kinds, &reader.cursor) == 0)
            continue;
        events->waiting[i] = events->waiting[--events->waiting_count];
        answer(events, &reader);
    }
    scan_events_enable(events->scan_events, now < events->lease_end);
    timer->repeat = now < events->lease_end ? BUSY_SECONDS : IDLE_SECONDS;
    ev_timer_again(loop, timer);
}

static void renew_lease(struct events_command *events)
{
    events->lease_end = monotonic_now() + LEASE_NS;
    if (scan_events_enable(events->scan_events, true))
        return;
    events->tick.repeat = BUSY_SECONDS;
    ev_timer_again(events->loop, &events->tick);
}

static bool choose_kinds(const struct events_command *events, const json_t *request,
                         struct reader *reader, struct error *error)
{
    const json_t *kinds = json_object_get(request, "kinds");
    reader->kinds = kinds ? 0 : EVENT_NOTABLE_KINDS;
    for (size_t i = 0; i < json_array_size(kinds); i++)
        if (!event_log_add_kinds(events->log, &reader->kinds,
                                 json_string_value(json_array_get(kinds, i)), error))
            return false;
    return true;
}

static bool choose_start(const struct events_command *events, const json_t *request,
                         struct reader *reader, struct error *error)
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

static void handle_events(void *context, struct call *call, const json_t *request)
{
    struct events_command *events = context;

    struct reader reader = {.call = call, .deadline = monotonic_now() + LONGEST_WAIT_NS};
    struct error error;
    const bool follows = json_member_flag(request, "follow");
    const bool has_kinds = choose_kinds(events, request, &reader, &error);
    if (has_kinds && follows && (reader.kinds & EVENT_SCAN_KINDS))
        renew_lease(events);
    scan_events_collect(events->scan_events);
    if (!has_kinds || !choose_start(events, request, &reader, &error)) {
        call_fail(call, "%s", error.message);
        return;
    }
    const bool waits = follows && json_object_get(request, "cursor") && !reader.has_restarted &&
                       events->waiting_count < MAX_WAITING;
    /* Even if there are new events, a reader that is not far behind waits for the tick, and so gets
     * them in batches. */
    if (waits && event_log_backlog(events->log, reader.kinds, &reader.cursor) < MAX_REPLY_EVENTS)
        events->waiting[events->waiting_count++] = reader;
    else
        answer(events, &reader);
}

static const struct command_definition definitions[] = {
    {"events",
     handle_events,
     {{"kinds", MEMBER_TEXT_LIST, false},
      {"recent", MEMBER_COUNT, false},
      {"cursor", MEMBER_TEXT, false},
      {"follow", MEMBER_FLAG, false}},
     .least_role = ROLE_VIEWER},
    {0},
};

struct events_command *events_command_create(struct ev_loop *loop,
                                             struct command_registry *commands,
                                             struct event_log *log, struct scan_events *scan_events,
                                             struct error *error)
{
    struct events_command *events = allocate_zeroed(sizeof *events, error);
    if (!events)
        return NULL;
    events->loop = loop;
    events->log = log;
    events->scan_events = scan_events;
    ev_timer_init(&events->tick, on_tick, IDLE_SECONDS, IDLE_SECONDS);
    events->tick.data = events;
    ev_timer_start(loop, &events->tick);
    command_registry_add(commands, definitions, events);
    return events;
}

void events_command_destroy(struct events_command *events)
{
    if (!events)
        return;
    for (uint32_t i = 0; i < events->waiting_count; i++)
        answer(events, &events->waiting[i]);
    ev_timer_stop(events->loop, &events->tick);

    free(events);
}
