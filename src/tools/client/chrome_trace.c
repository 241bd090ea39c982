#include "tools/client/chrome_trace.h"

#include <stdio.h>
#include <string.h>

#include "base/time_text.h"
#include "platform/json/member.h"

enum {
    DAEMON_TRACK = 1
};

/* Prints a time in microseconds, as the format requires. It uses integers, because a double would
 * round the times of a long uptime. */
static void print_time(const char *key, json_int_t ns)
{
    printf(",\"%s\":%" JSON_INTEGER_FORMAT ".%03d", key, ns / NS_PER_US, (int)(ns % NS_PER_US));
}

static void open_entry(const char *phase, const char *name, json_int_t track)
{
    printf(",\n{\"ph\":\"%s\",\"pid\":1,\"tid\":%" JSON_INTEGER_FORMAT ",\"name\":", phase, track);
    json_t *text = json_string(name);
    json_dumpf(text, stdout, JSON_ENCODE_ANY);
    json_decref(text);
}

/* Ends an entry with its arguments, and releases them. */
static void close_entry(json_t *arguments)
{
    json_object_del(arguments, "kind");
    json_object_del(arguments, "time_ns");
    json_object_del(arguments, "duration_ns");
    if (arguments) {
        fputs(",\"args\":", stdout);
        json_dumpf(arguments, stdout, JSON_COMPACT);
    }
    putchar('}');
    json_decref(arguments);
}

static void name_track(json_int_t track, const char *name)
{
    open_entry("M", "thread_name", track);
    close_entry(json_pack("{s:s}", "name", name));
}

/* Under preemption each priority has a track, since the scans of two can overlap. */
static json_int_t find_track(struct chrome_trace *trace, const json_t *event)
{
    const char *resource = json_member_text(event, "resource");
    json_t *label = json_object_get(event, "priority")
                        ? json_sprintf("%s, priority %" JSON_INTEGER_FORMAT, resource,
                                       json_member_integer(event, "priority"))
                        : NULL;
    const char *name = label ? json_string_value(label) : resource;
    json_int_t track = *resource ? json_member_integer(trace->tracks, name) : DAEMON_TRACK;
    if (track == 0) {
        track = DAEMON_TRACK + 1 + (json_int_t)json_object_size(trace->tracks);
        json_object_set_new(trace->tracks, name, json_integer(track));
        name_track(track, name);
    }
    json_decref(label);
    return track;
}

static const char *slice_name(const json_t *event)
{
    return json_object_get(event, "task") ? json_member_text(event, "task") : "cycle";
}

/* Writes a slice when its end event arrives, so that a lost event cannot leave a slice open. */
static void add_slice(json_int_t track, json_t *start, json_t *end)
{
    json_t *arguments = json_copy(end);
    if (start && json_member_integer(start, "scan") == json_member_integer(end, "scan") &&
        strcmp(slice_name(start), slice_name(end)) == 0)
        json_object_update(arguments, start);
    const json_int_t duration = json_member_integer(end, "duration_ns");
    open_entry("X", slice_name(end), track);
    print_time("ts", json_member_integer(end, "time_ns") - duration);
    print_time("dur", duration);
    close_entry(arguments);
}

static void add_instant(const struct chrome_trace *trace, json_int_t track, json_t *event)
{
    open_entry("i", json_member_text(event, "kind"), track);
    print_time("ts", trace->last_ns);
    fputs(",\"s\":\"t\"", stdout);
    close_entry(json_copy(event));
}

void chrome_trace_begin(struct chrome_trace *trace)
{
    *trace = (struct chrome_trace){.tracks = json_object(), .starts = json_object()};
    fputs("{\"displayTimeUnit\":\"ns\",\"traceEvents\":[\n"
          "{\"ph\":\"M\",\"pid\":1,\"name\":\"process_name\",\"args\":{\"name\":\"plcvm\"}}",
          stdout);
    name_track(DAEMON_TRACK, "daemon");
}

void chrome_trace_add(struct chrome_trace *trace, json_t *event)
{
    const char *kind = json_member_text(event, "kind");
    const char *edge = strchr(kind, '_');
    const json_int_t track = find_track(trace, event);
    if (json_object_get(event, "time_ns"))
        trace->last_ns = json_member_integer(event, "time_ns");
    char key[48];
    snprintf(key, sizeof key, "%" JSON_INTEGER_FORMAT " %.*s", track, (int)strcspn(kind, "_"),
             kind);
    if (edge && strcmp(edge, "_start") == 0) {
        json_object_set(trace->starts, key, event);
    } else if (edge && strcmp(edge, "_end") == 0) {
        add_slice(track, json_object_get(trace->starts, key), event);
        json_object_del(trace->starts, key);
    } else {
        add_instant(trace, track, event);
    }
}

/* Anything that has not ended, such as a scan that hangs, is written as an instant at its start. */
void chrome_trace_end(struct chrome_trace *trace)
{
    for (void *at = json_object_iter(trace->starts); at;
         at = json_object_iter_next(trace->starts, at)) {
        json_t *start = json_object_iter_value(at);
        trace->last_ns = json_member_integer(start, "time_ns");
        add_instant(trace, find_track(trace, start), start);
    }
    puts("\n]}");
    json_decref(trace->tracks);
    json_decref(trace->starts);
}
