#include "tools/client/top_view.h"

#include <string.h>

#include "base/time_text.h"
#include "platform/json/member.h"
#include "tools/client/cells.h"
#include "tools/client/status_view.h"
#include "tools/client/table.h"

static const json_t *inside(const json_t *object, const char *group, const char *key)
{
    return json_object_get(json_object_get(object, group), key);
}

static double elapsed_ns(const json_t *status)
{
    return json_member_number(json_array_get(json_object_get(status, "resources"), 0),
                              "elapsed_ns");
}

static const json_t *find_task(const json_t *status, const json_t *like)
{
    const json_t *tasks = json_object_get(status, "tasks");
    for (size_t i = 0; i < json_array_size(tasks); i++) {
        const json_t *task = json_array_get(tasks, i);
        if (json_member_is(task, "name", json_member_text(like, "name")) &&
            json_member_is(task, "resource", json_member_text(like, "resource")))
            return json_member_number(task, "scans") <= json_member_number(like, "scans") ? task
                                                                                          : NULL;
    }
    return NULL;
}

static double bucket_part(const json_t *buckets, size_t index, size_t part)
{
    return json_number_value(json_array_get(json_array_get(buckets, index), part));
}

static double count_up_to(const json_t *buckets, double top)
{
    double count = 0;
    for (size_t i = 0; i < json_array_size(buckets) && bucket_part(buckets, i, 0) <= top; i++)
        count += bucket_part(buckets, i, 1);
    return count;
}

/* Formats a percentile of the lateness of those scans that `task` has counted and `before` has
 * not. */
static struct ctl_cell format_percentile(const json_t *task, const json_t *before, double share)
{
    const json_t *buckets = inside(task, "lateness_ns", "buckets");
    const json_t *old = inside(before, "lateness_ns", "buckets");
    const double longest = json_number_value(inside(task, "lateness_ns", "max"));
    const double total =
        count_up_to(buckets, (double)INT64_MAX) - count_up_to(old, (double)INT64_MAX);
    double count = 0;
    for (size_t i = 0; total > 0 && i < json_array_size(buckets); i++) {
        const double top = bucket_part(buckets, i, 0);
        count += bucket_part(buckets, i, 1);
        if (count - count_up_to(old, top) >= share * total)
            return ctl_format_duration(top < longest ? top : longest, 3);
    }
    return (struct ctl_cell){"-"};
}

static void add_rates(struct ctl_table *table, const json_t *task, const json_t *before,
                      double span_ns)
{
    const double scans = json_member_number(task, "scans") - json_member_number(before, "scans");
    const double busy_ns = json_number_value(inside(task, "exec_ns", "total")) -
                           json_number_value(inside(before, "exec_ns", "total"));
    const double rate = span_ns > 0 ? scans * NS_PER_SECOND / span_ns : 0;
    char text[32];
    snprintf(text, sizeof text, "%.*f", rate > 0 && rate < 10, rate);
    ctl_table_add(table, text);
    snprintf(text, sizeof text, "%.1f%%", span_ns > 0 ? 100 * busy_ns / span_ns : 0);
    ctl_table_add(table, text);
    ctl_table_add(table, scans > 0 ? ctl_format_duration(busy_ns / scans, 3).text : "-");
}

static void add_longest(struct ctl_table *table, const json_t *task, const char *group)
{
    const double ns = json_number_value(inside(task, group, "max"));
    ctl_table_add(table, ns > 0 ? ctl_format_duration(ns, 3).text : "-");
}

static bool print_tasks(FILE *out, const json_t *status, const json_t *earlier)
{
    static const char *const headings[] = {"TASK", "EVERY",    "SCAN/s", "LOAD", "EXEC",
                                           "MAX",  "LATE p50", "p99",    "MAX",  "OVERRUNS"};
    struct ctl_table table = {.layout = "lrrrrrrrrr", .out = out};
    ctl_table_add_row(&table, headings);
    const json_t *tasks = json_object_get(status, "tasks");
    for (size_t i = 0; i < json_array_size(tasks); i++) {
        const json_t *task = json_array_get(tasks, i);
        const json_t *before = find_task(earlier, task);
        ctl_table_add(&table, json_member_text(task, "name"));
        ctl_table_add(&table, ctl_format_interval(task).text);
        add_rates(&table, task, before, elapsed_ns(status) - elapsed_ns(earlier));
        add_longest(&table, task, "exec_ns");
        ctl_table_add(&table, format_percentile(task, before, 0.5).text);
        ctl_table_add(&table, format_percentile(task, before, 0.99).text);
        add_longest(&table, task, "lateness_ns");
        ctl_table_add(&table, ctl_format_count(task, "overruns").text);
    }
    fputc('\n', out);
    return ctl_table_finish(&table);
}

static bool print_drivers(FILE *out, const json_t *drivers)
{
    static const char *const headings[] = {"I/O",       "DRIVER",  "HEALTH", "FOR",
                                           "EXCHANGES", "OUTAGES", "PROBLEM"};
    if (json_array_size(drivers) == 0)
        return true;
    struct ctl_table table = {.layout = "lllrrrl", .out = out};
    ctl_table_add_row(&table, headings);
    for (size_t i = 0; i < json_array_size(drivers); i++) {
        const json_t *driver = json_array_get(drivers, i);
        ctl_table_add(&table, json_member_text(driver, "name"));
        ctl_table_add(&table, json_member_text(driver, "driver"));
        ctl_table_add(&table, json_member_text(driver, "health"));
        ctl_table_add(&table, ctl_format_elapsed(json_member_number(driver, "since_ns")).text);
        ctl_table_add(&table, ctl_format_count(driver, "exchanges").text);
        ctl_table_add(&table, ctl_format_count(driver, "outages").text);
        ctl_table_add(&table, json_member_text(driver, "problem"));
    }
    fputc('\n', out);
    return ctl_table_finish(&table);
}

/* Summarises an event by joining its string members, which say the most about it. */
static void summarise(json_t *event, char *text, size_t size)
{
    size_t length = 0;
    text[0] = '\0';
    for (void *at = json_object_iter(event); at && length < size;
         at = json_object_iter_next(event, at)) {
        const char *key = json_object_iter_key(at);
        const char *value = json_string_value(json_object_iter_value(at));
        if (value && strcmp(key, "kind") != 0 && strcmp(key, "time") != 0)
            length +=
                (size_t)snprintf(text + length, size - length, "%s%s", length ? " " : "", value);
        else if (strcmp(key, "line") == 0 && json_integer_value(json_object_iter_value(at)) > 0)
            length += (size_t)snprintf(text + length, size - length, ":%" JSON_INTEGER_FORMAT,
                                       json_integer_value(json_object_iter_value(at)));
    }
}

static bool print_events(FILE *out, const json_t *events)
{
    static const char *const headings[] = {"TIME (UTC)", "EVENT", "DETAILS"};
    if (json_array_size(events) == 0)
        return true;
    struct ctl_table table = {.layout = "lll", .out = out};
    ctl_table_add_row(&table, headings);
    for (size_t i = json_array_size(events); i-- > 0;) {
        json_t *event = json_array_get(events, i);
        const char *time = json_member_text(event, "time");
        const char *clock = strchr(time, 'T');
        char text[200] = "";
        if (clock)
            snprintf(text, sizeof text, "%.*s %.8s", (int)(clock - time), time, clock + 1);
        ctl_table_add(&table, text);
        ctl_table_add(&table, json_member_text(event, "kind"));
        summarise(event, text, sizeof text);
        ctl_table_add(&table, text);
    }
    fputc('\n', out);
    return ctl_table_finish(&table);
}

static void print_headline(FILE *out, const json_t *status)
{
    const char *state = json_member_text(status, "state");
    const size_t forces = json_array_size(json_object_get(status, "forces"));
    fprintf(out, "%s: %s %s %s; engine %s", json_member_text(status, "name"), state,
            strcmp(state, "running") == 0 ? "for" : "after",
            ctl_format_elapsed(elapsed_ns(status)).text, json_member_text(status, "engine"));
    if (forces > 0)
        fprintf(out, "; %zu FORCED", forces);
    fputs(ctl_status_is_stalled(status) ? "; a scan is STALLED\n" : "\n", out);
    const json_t *fault = json_object_get(status, "fault");
    if (json_is_object(fault))
        fprintf(out, "%s %s\n", json_member_text(fault, "code"),
                json_member_text(fault, "message"));
}

bool ctl_top_view(FILE *out, const json_t *status, const json_t *earlier, const json_t *events)
{
    if (json_member_number(earlier, "pid") != json_member_number(status, "pid") ||
        elapsed_ns(earlier) > elapsed_ns(status))
        earlier = NULL;
    print_headline(out, status);
    return print_tasks(out, status, earlier) && print_drivers(out, json_object_get(status, "io")) &&
           print_events(out, events);
}
