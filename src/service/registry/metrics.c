#include "service/registry/metrics.h"

#include <string.h>

#include "base/time_text.h"

/* One value of one metric, on its way out. */
struct sample {
    FILE *out;
    const struct metric_group *group;
    const struct metric *metric;
    const json_t *row;
    const json_t *value;
};

static const json_t *find_value(const json_t *object, const char *path)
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

/* Writes a line up to its value. `label` is one more than the group has, or NULL. */
static void begin_line(const struct sample *sample, const char *suffix, const char *label,
                       const char *label_value)
{
    fprintf(sample->out, "plcvm_%s%s", sample->metric->name, suffix);
    char separator = '{';
    for (const struct metric_label *own = sample->group->labels; own->name; own++) {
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
    begin_line(sample, "", sample->metric->choice_label, choice);
    fprintf(sample->out, "%d\n", is_set);
}

/* Every choice has a line, so that a series does not come and go. */
static void write_choice(const struct sample *sample)
{
    const char *chosen = json_is_string(sample->value) ? json_string_value(sample->value) : "";
    bool is_listed = false;
    for (const char *const *choice = sample->metric->choices; *choice; choice++) {
        is_listed |= strcmp(*choice, chosen) == 0;
        write_flag(sample, *choice, strcmp(*choice, chosen) == 0);
    }
    if (!is_listed)
        write_flag(sample, chosen, true);
}

/* Prometheus counts each bucket together with those below it. */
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

static void (*const writers[])(const struct sample *sample) = {
    [METRIC_NUMBER] = write_number,           [METRIC_ONE] = write_one,
    [METRIC_LENGTH] = write_length,           [METRIC_PRESENCE] = write_presence,
    [METRIC_NANOSECONDS] = write_nanoseconds, [METRIC_MICROSECONDS] = write_microseconds,
    [METRIC_CHOICE] = write_choice,           [METRIC_HISTOGRAM] = write_histogram,
};

static const char *type_of(const struct metric *metric)
{
    const char *last_word = strrchr(metric->name, '_');
    if (metric->format == METRIC_HISTOGRAM)
        return "histogram";
    return last_word && strcmp(last_word, "_total") == 0 ? "counter" : "gauge";
}

void metrics_write(FILE *out, const struct metric_group *group, const json_t *report)
{
    const json_t *rows = find_value(report, group->rows);
    const size_t count = json_is_object(rows) ? 1 : json_array_size(rows);
    for (const struct metric *metric = group->metrics; count > 0 && metric->name; metric++) {
        fprintf(out, "# HELP plcvm_%s %s\n# TYPE plcvm_%s %s\n", metric->name, metric->help,
                metric->name, type_of(metric));
        for (size_t i = 0; i < count; i++) {
            const json_t *row = json_is_object(rows) ? rows : json_array_get(rows, i);
            writers[metric->format](
                &(struct sample){out, group, metric, row, find_value(row, metric->path)});
        }
    }
}
