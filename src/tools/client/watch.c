/* `plcvmctl watch` polls variables, and prints each value that has changed. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "base/time_text.h"
#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/wall_clock.h"
#include "tools/client/commands.h"
#include "tools/client/live.h"

#define USUAL_INTERVAL_NS (200 * NS_PER_MS)

static void print_text(const json_t *variable, int64_t now)
{
    const time_t seconds = (time_t)(now / NS_PER_SECOND);
    struct tm fields = {0};
    char time[32];
    localtime_r(&seconds, &fields);
    strftime(time, sizeof time, "%T", &fields);
    printf("%s.%03d %s: %s\n", time, (int)(now % NS_PER_SECOND / NS_PER_MS),
           json_member_text(variable, "name"), json_member_text(variable, "value"));
}

static void print_json(const json_t *variable, int64_t now)
{
    json_t *line = json_pack("{s:s, s:s, s:s, s:s}",                     //
                             "time", wall_clock_stamp(now).text,         //
                             "name", json_member_text(variable, "name"), //
                             "type", json_member_text(variable, "type"), //
                             "value", json_member_text(variable, "value"));
    ctl_live_print_line(line);
    json_decref(line);
}

/* `shown` has the last value printed under each name. */
static void print_changes(struct ctl_live *live, const json_t *reply, json_t *shown)
{
    const int64_t now = wall_clock_now();
    const json_t *variables = json_object_get(reply, "variables");
    for (size_t i = 0; i < json_array_size(variables) && live->count > 0; i++) {
        const json_t *variable = json_array_get(variables, i);
        const char *name = json_member_text(variable, "name");
        json_t *value = json_object_get(variable, "value");
        if (json_equal(json_object_get(shown, name), value))
            continue;
        json_object_set(shown, name, value);
        if (live->invocation->json)
            print_json(variable, now);
        else
            print_text(variable, now);
        live->count--;
    }
}

enum ctl_exit ctl_watch(const struct ctl_invocation *invocation)
{
    struct ctl_live live;
    json_t *reply = NULL;
    if (ctl_live_begin(&live, invocation, USUAL_INTERVAL_NS))
        reply = ctl_live_ask(&live, ctl_names_request(invocation, "get"));
    if (!reply)
        return ctl_live_fail(&live);
    json_t *shown = json_object();
    for (;;) {
        if (!reply)
            json_object_clear(shown);
        print_changes(&live, reply, shown);
        json_decref(reply);
        if (live.count == 0 || ctl_live_is_over(&live))
            break;
        ctl_live_wait(&live, monotonic_now() + live.interval_ns, -1);
        reply = ctl_live_ask(&live, ctl_names_request(invocation, "get"));
        ctl_live_note_outage(&live);
    }
    json_decref(shown);
    return CTL_EXIT_DONE;
}
