/* `plcvmctl events` prints a daemon's recent events and, with --follow, new ones as they come. */
#include <stdio.h>
#include <string.h>

#include "base/time_text.h"
#include "platform/json/make.h"
#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "tools/client/chrome_trace.h"
#include "tools/client/commands.h"
#include "tools/client/live.h"

#define RETRY_NS (250 * NS_PER_MS)

enum {
    USUAL_RECENT = 100,
    MAX_RECENT = 1000,
    RECENT_BEFORE_FOLLOWING = 10,
};

struct listing {
    struct ctl_live live;
    bool follows;
    bool is_chrome;
    struct chrome_trace chrome;
    json_t *kinds;
    int64_t printed;
    json_int_t lost;
};

static json_t *split_kinds(const char *list)
{
    json_t *kinds = json_array();
    for (;; list++) {
        const size_t length = strcspn(list, ",");
        kinds = json_make_append(kinds, json_stringn(list, length));
        list += length;
        if (*list == '\0')
            return kinds;
    }
}

/* Requests events. `key` is "cursor" or "recent", and this takes ownership of its value,
 * `place`. */
static json_t *ask(struct listing *listing, const char *key, json_t *place)
{
    return ctl_live_ask(&listing->live,
                        json_pack("{s:s, s:O, s:b, s:o}", "command", "events", "kinds",
                                  listing->kinds, "follow", listing->follows, key, place));
}

static void print_event(struct listing *listing, json_t *event)
{
    if (listing->is_chrome)
        chrome_trace_add(&listing->chrome, event);
    else
        ctl_live_print_line(event);
}

static void print_reply(struct listing *listing, const json_t *reply)
{
    if (json_member_flag(reply, "restarted")) {
        json_t *mark = json_pack("{s:s}", "kind", "restarted");
        print_event(listing, mark);
        json_decref(mark);
    }
    const json_t *events = json_object_get(reply, "events");
    for (size_t i = 0; i < json_array_size(events) && listing->printed < listing->live.count; i++) {
        json_t *event = json_array_get(events, i);
        print_event(listing, event);
        if (json_member_is(event, "kind", "lost"))
            listing->lost += json_member_integer(event, "count");
        else
            listing->printed++;
    }
}

/* Prints new events until the command ends. It takes ownership of `last`, the reply whose cursor it
 * starts from. */
static void follow(struct listing *listing, json_t *last)
{
    struct ctl_live *live = &listing->live;
    while (listing->follows && listing->printed < live->count && !ctl_live_is_over(live)) {
        json_t *reply = ask(listing, "cursor", json_incref(json_object_get(last, "cursor")));
        ctl_live_note_outage(live);
        if (!reply) {
            ctl_live_wait(live, monotonic_now() + RETRY_NS, -1);
            continue;
        }
        print_reply(listing, reply);
        json_decref(last);
        last = reply;
    }
    json_decref(last);
}

static json_int_t count_recent(const struct listing *listing)
{
    const int64_t count = listing->live.count;
    if (!listing->follows)
        return count == INT64_MAX ? USUAL_RECENT : count < MAX_RECENT ? count : MAX_RECENT;
    /* An old event would stretch a trace's timeline, or use up a --count that is meant for new
     * events. */
    return listing->is_chrome || count != INT64_MAX ? 0 : RECENT_BEFORE_FOLLOWING;
}

static enum ctl_exit list_events(struct listing *listing)
{
    json_t *first = ask(listing, "recent", json_integer(count_recent(listing)));
    if (!first)
        return ctl_live_fail(&listing->live);
    if (listing->is_chrome)
        chrome_trace_begin(&listing->chrome);
    print_reply(listing, first);
    follow(listing, first);
    if (listing->is_chrome)
        chrome_trace_end(&listing->chrome);
    if (listing->lost > 0)
        fprintf(stderr, "plcvmctl: %" JSON_INTEGER_FORMAT " events were lost\n", listing->lost);
    else if (!listing->follows && listing->printed == 0)
        fputs("plcvmctl: note: no such events are kept; cycles and tasks need --follow\n", stderr);
    return CTL_EXIT_DONE;
}

enum ctl_exit ctl_events(const struct ctl_invocation *invocation)
{
    const char *const *values = invocation->values;
    const char *format = values[CTL_FORMAT] ? values[CTL_FORMAT] : "lines";
    struct listing listing = {.follows = invocation->variant || values[CTL_DURATION],
                              .is_chrome = strcmp(format, "chrome") == 0};
    if (!listing.is_chrome && strcmp(format, "lines") != 0)
        return ctl_fail(invocation, CTL_EXIT_USAGE, "--format takes lines or chrome");
    if (!ctl_live_begin(&listing.live, invocation, 0))
        return ctl_live_fail(&listing.live);
    listing.kinds = split_kinds(values[CTL_KIND] ? values[CTL_KIND] : "all");
    const enum ctl_exit status = list_events(&listing);
    json_decref(listing.kinds);
    return status;
}
