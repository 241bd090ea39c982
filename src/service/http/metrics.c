#include "service/http/metrics.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "base/time_text.h"
#include "base/vector.h"

enum {
    MAX_LABELS = 6
};

struct label {
    const char *name;
    const char *member;
};

/* The rows of a family: the members of a list in the report, or one object, or none for null. */
struct scope {
    const char *member; /* NULL for the report itself */
    struct label labels[MAX_LABELS + 1];
};

struct sample;

struct family {
    const char *name; /* after "plcvm_"; a counter's ends in "_total" */
    const struct scope *scope;
    void (*write)(const struct sample *sample);
    const char *path; /* of the value in a row, such as "exec_ns.max" */
    const char *help;
    const char *choice_label; /* for write_choice */
    const char *const *choices;
};

struct sample {
    FILE *out;
    const struct family *family;
    const json_t *row;
    const json_t *value;
};

static const json_t *follow(const json_t *object, const char *path)
{
    while (path && *path) {
        const size_t length = strcspn(path, ".");
        object = json_object_getn(object, path, length);
        path += length + (path[length] == '.');
    }
    return object;
}

static void write_label(FILE *out, char separator, const char *name, const char *value)
{
    fprintf(out, "%c%s=\"", separator, name);
    for (; *value; value++) {
        if (strchr("\\\"\n", *value))
            fputc('\\', out);
        fputc(*value == '\n' ? 'n' : *value, out);
    }
    fputc('"', out);
}

/* All of a line but its value. `label` may be NULL. */
static void begin_line(const struct sample *sample, const char *suffix, const char *label,
                       const char *label_value)
{
    fprintf(sample->out, "plcvm_%s%s", sample->family->name, suffix);
    char separator = '{';
    for (const struct label *own = sample->family->scope->labels; own->name; own++) {
        const json_t *value = json_object_get(sample->row, own->member);
        char number[24] = "";
        if (json_is_integer(value))
            snprintf(number, sizeof number, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
        write_label(sample->out, separator, own->name,
                    json_is_string(value) ? json_string_value(value) : number);
        separator = ',';
    }
    if (label)
        write_label(sample->out, separator, label, label_value);
    fputs(label || separator == ',' ? "} " : " ", sample->out);
}

static void write_count(const struct sample *sample, json_int_t count)
{
    begin_line(sample, "", NULL, NULL);
    fprintf(sample->out, "%" JSON_INTEGER_FORMAT "\n", count);
}

static void write_number(const struct sample *sample)
{
    write_count(sample, json_is_true(sample->value) ? 1 : json_integer_value(sample->value));
}

static void write_one(const struct sample *sample)
{
    write_count(sample, 1);
}

static void write_length(const struct sample *sample)
{
    write_count(sample, (json_int_t)json_array_size(sample->value));
}

static void write_presence(const struct sample *sample)
{
    write_count(sample, sample->value && !json_is_null(sample->value));
}

static void write_fraction(const struct sample *sample, const char *suffix, const json_t *value,
                           double units_per_second)
{
    begin_line(sample, suffix, NULL, NULL);
    fprintf(sample->out, "%.15g\n", json_number_value(value) / units_per_second);
}

static void write_nanoseconds(const struct sample *sample)
{
    write_fraction(sample, "", sample->value, NS_PER_SECOND);
}

static void write_microseconds(const struct sample *sample)
{
    write_fraction(sample, "", sample->value, (double)NS_PER_SECOND / NS_PER_US);
}

static void write_flag(const struct sample *sample, const char *choice, bool is_set)
{
    begin_line(sample, "", sample->family->choice_label, choice);
    fprintf(sample->out, "%d\n", is_set);
}

/* Every choice has a line, so that a series does not come and go. */
static void write_choice(const struct sample *sample)
{
    const char *chosen = json_is_string(sample->value) ? json_string_value(sample->value) : "";
    bool is_listed = false;
    for (const char *const *choice = sample->family->choices; *choice; choice++) {
        is_listed |= strcmp(*choice, chosen) == 0;
        write_flag(sample, *choice, strcmp(*choice, chosen) == 0);
    }
    if (!is_listed)
        write_flag(sample, chosen, true);
}

/* The value has `sum_ns`, `bounds_ns`, and `counts`, with one more for what exceeds every bound. */
static void write_histogram(const struct sample *sample)
{
    const json_t *bounds = json_object_get(sample->value, "bounds_ns");
    const json_t *counts = json_object_get(sample->value, "counts");
    json_int_t total = 0;
    for (size_t i = 0; i < json_array_size(counts); i++) {
        char bound[32] = "+Inf";
        if (i < json_array_size(bounds))
            snprintf(bound, sizeof bound, "%g",
                     json_number_value(json_array_get(bounds, i)) / NS_PER_SECOND);
        total += json_integer_value(json_array_get(counts, i));
        begin_line(sample, "_bucket", "le", bound);
        fprintf(sample->out, "%" JSON_INTEGER_FORMAT "\n", total);
    }
    write_fraction(sample, "_sum", json_object_get(sample->value, "sum_ns"), NS_PER_SECOND);
    begin_line(sample, "_count", NULL, NULL);
    fprintf(sample->out, "%" JSON_INTEGER_FORMAT "\n", total);
}

static const struct scope whole = {NULL, {{0}}};
static const struct scope identity = {NULL, {{"name", "name"}, {"version", "version"}}};
/* Prometheus has its own use for the label "instance". */
static const struct scope fault = {"fault",
                                   {{"code", "code"},
                                    {"message", "message"},
                                    {"task", "task"},
                                    {"program", "instance"},
                                    {"file", "file"},
                                    {"line", "line"}}};
static const struct scope resources = {"resources", {{"resource", "name"}}};
static const struct scope tasks = {"tasks", {{"task", "name"}, {"resource", "resource"}}};
static const struct scope links = {"io", {{"io", "name"}, {"driver", "driver"}}};
static const struct scope sequences = {"sequence_states", {{"state", "state"}}};
static const struct scope channels = {"channels", {{"channel", "name"}}};

static const char *const states[] = {"ready", "running", "paused", "stopped", "faulted", NULL};
static const char *const engines[] = {"interpreter", "native", NULL};
static const char *const healths[] = {"starting", "ok", "degraded", "failed", NULL};

static const struct family families[] = {
    {"info", &identity, write_one, .help = "The instance's name and the version of plcvm."},
    {"state", &whole, write_choice, "state", "1 for the state that the program is in.", "state",
     states},
    {"fault_info", &fault, write_one, .help = "The fault that has halted the program, if any."},
    {"engine", &whole, write_choice, "engine", "1 for the engine in use.", "engine", engines},
    {"memory_locked", &whole, write_number, "memory_locked",
     .help = "Whether the program's memory is safe from paging."},
    {"reloads_total", &whole, write_number, "changes", .help = "Programs swapped in by a reload."},
    {"forces", &whole, write_length, "forces", .help = "Variables and addresses that are forced."},

    {"resource_priority", &resources, write_number, "priority",
     .help = "The SCHED_FIFO priority obtained, or 0."},
    {"resource_stalled", &resources, write_number, "stalled",
     .help = "Whether one round has lasted over a second."},

    {"task_interval_seconds", &tasks, write_microseconds, "interval_us",
     .help = "The task's interval, or 0."},
    {"task_scans_total", &tasks, write_number, "scans", .help = "Scans since the last start."},
    {"task_overruns_total", &tasks, write_number, "overruns",
     .help = "Times that the task fell behind its grid."},
    {"task_skipped_slots_total", &tasks, write_number, "skipped_slots",
     .help = "Slots of the grid that had no scan."},
    {"task_execution_seconds_total", &tasks, write_nanoseconds, "exec_ns.total",
     .help = "Time spent in scans."},
    {"task_execution_max_seconds", &tasks, write_nanoseconds, "exec_ns.max",
     .help = "The longest scan since the last start."},
    {"task_lateness_seconds", &tasks, write_histogram, "histogram",
     .help = "How long after their grid points the scans started."},
    {"task_lateness_max_seconds", &tasks, write_nanoseconds, "lateness_ns.max",
     .help = "The greatest lateness since the last start."},

    {"io_health", &links, write_choice, "health", "1 for the health that the driver has.", "health",
     healths},
    {"io_exchanges_total", &links, write_number, "exchanges", .help = "Exchanges with the device."},
    {"io_outages_total", &links, write_number, "outages",
     .help = "Times that the device was lost."},
    {"io_safe_outputs_unconfirmed", &links, write_number, "safe_outputs_unconfirmed",
     .help = "Whether the device may lack its safe values after a halt."},

    {"retain_degraded", &whole, write_presence, "retain.error",
     .help = "Whether retained values are not being saved."},
    {"retain_bytes", &whole, write_number, "retain.bytes",
     .help = "The size of the retained values."},
    {"retain_writes_total", &whole, write_number, "retain.writes",
     .help = "Saves that wrote a file."},

    {"sequences", &sequences, write_number, "count", .help = "Sequences in each state."},
    {"channel_queued", &channels, write_number, "queued",
     .help = "Messages that wait in the channel."},
    {"channel_capacity", &channels, write_number, "capacity",
     .help = "Messages that the channel can hold."},
    {"channel_delivered_total", &channels, write_number, "delivered",
     .help = "Messages that the channel has delivered."},

    {"web_connections", &whole, write_number, "web.connections", .help = "Open HTTP connections."},
    {"web_streams", &whole, write_number, "web.streams", .help = "Live event streams."},
    {"web_refusals_total", &whole, write_number, "web.refusals",
     .help = "HTTP requests that failed a check."},
};

static const char *type_of(const struct family *family)
{
    const char *last_word = strrchr(family->name, '_');
    if (family->write == write_histogram)
        return "histogram";
    return last_word && strcmp(last_word, "_total") == 0 ? "counter" : "gauge";
}

static void write_family(FILE *out, const struct family *family, const json_t *report)
{
    const json_t *rows = follow(report, family->scope->member);
    const size_t count = json_is_object(rows) ? 1 : json_array_size(rows);
    if (count > 0)
        fprintf(out, "# HELP plcvm_%s %s\n# TYPE plcvm_%s %s\n", family->name, family->help,
                family->name, type_of(family));
    for (size_t i = 0; i < count; i++) {
        const json_t *row = json_is_object(rows) ? rows : json_array_get(rows, i);
        family->write(&(struct sample){out, family, row, follow(row, family->path)});
    }
}

char *metrics_render(const json_t *report)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    for (size_t i = 0; i < COUNT_OF(families); i++)
        write_family(out, &families[i], report);
    const bool is_complete = !ferror(out);
    if (fclose(out) == 0 && is_complete)
        return text;
    free(text);
    return NULL;
}
