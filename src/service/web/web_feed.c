#include "service/web/web_feed.h"

#include <stdlib.h>

#include "platform/json/text.h"

#define STATUS_SECONDS 1.0

/* One kind of event, and the command that is under way for it. */
struct source {
    struct web_feed *feed;
    const char *event;
    struct call *call; /* or NULL */
};

struct web_feed {
    struct ev_loop *loop;
    struct command_registry *commands;
    struct transport *transport;
    ev_timer ticker;
    double until_status; /* in seconds */
    struct source status;
    struct source values;
    struct source events;
    json_t *cursor; /* of the events; NULL until the first reply */
};

static void broadcast(const struct source *source, const json_t *reply, bool is_snapshot)
{
    char *text = json_text_format(reply, JSON_COMPACT);
    if (text)
        transport_broadcast(source->feed->transport, source->event, text, is_snapshot);
    free(text);
}

static void on_snapshot(void *context, const json_t *reply)
{
    struct source *source = context;
    source->call = NULL;
    broadcast(source, reply, true);
}

static void move_cursor(struct web_feed *feed, json_t *cursor)
{
    json_decref(feed->cursor);
    feed->cursor = json_incref(cursor);
}

static void on_events(void *context, const json_t *reply)
{
    struct source *source = context;
    source->call = NULL;
    json_t *cursor = json_object_get(reply, "cursor");
    if (cursor)
        move_cursor(source->feed, cursor);
    if (json_array_size(json_object_get(reply, "events")) > 0)
        broadcast(source, reply, false);
}

/* Runs a request, which it takes over, unless the source's last one is still unanswered. So
 * requests do not pile up while a scan hangs. */
static void ask(struct source *source, call_receiver *receive, json_t *request)
{
    if (!source->call && request) {
        const struct caller caller = caller_over_http(ROLE_VIEWER, NULL, "");
        source->call = call_create(caller, receive, source);
        if (source->call)
            command_registry_run(source->feed->commands, source->call, request);
    }
    json_decref(request);
}

static void ask_for_events(struct web_feed *feed)
{
    ask(&feed->events, on_events,
        feed->cursor ? json_pack("{s:s, s:O}", "command", "events", "cursor", feed->cursor)
                     : json_pack("{s:s, s:i}", "command", "events", "recent", 0));
}

static void on_tick(struct ev_loop *loop, ev_timer *ticker, int events)
{
    (void)events;
    struct web_feed *feed = ticker->data;
    if (transport_load(feed->transport).streams == 0) {
        ev_timer_stop(loop, ticker);
        return;
    }
    feed->until_status -= ticker->repeat;
    if (feed->until_status < ticker->repeat / 2) {
        feed->until_status = STATUS_SECONDS;
        ask(&feed->status, on_snapshot,
            json_pack("{s:s, s:b}", "command", "status", "histograms", true));
    }
    ask(&feed->values, on_snapshot, json_pack("{s:s}", "command", "hmi.values.get"));
    ask_for_events(feed);
}

struct web_feed *web_feed_create(const struct environment *environment,
                                 struct command_registry *commands, struct transport *transport)
{
    struct web_feed *feed = malloc(sizeof *feed);
    if (!feed)
        return NULL;
    *feed = (struct web_feed){.loop = environment->loop,
                              .commands = commands,
                              .transport = transport,
                              .status = {feed, .event = "status"},
                              .values = {feed, .event = "values"},
                              .events = {feed, .event = "events"}};
    ev_timer_init(&feed->ticker, on_tick, 0,
                  (double)environment->config->web.values_interval_ns / NS_PER_SECOND);
    feed->ticker.data = feed;
    return feed;
}

static void abandon(struct source *source)
{
    if (source->call)
        call_abandon(source->call);
}

void web_feed_destroy(struct web_feed *feed)
{
    if (!feed)
        return;
    ev_timer_stop(feed->loop, &feed->ticker);
    abandon(&feed->status);
    abandon(&feed->values);
    abandon(&feed->events);
    json_decref(feed->cursor);
    free(feed);
}

void web_feed_add_stream(struct web_feed *feed)
{
    feed->until_status = 0;
    if (ev_is_active(&feed->ticker))
        return;
    move_cursor(feed, NULL);
    ask_for_events(feed);
    ev_timer_set(&feed->ticker, 0, feed->ticker.repeat);
    ev_timer_start(feed->loop, &feed->ticker);
}
