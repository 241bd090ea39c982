#include "model/program/widget.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/literal.h"
#include "base/real_text.h"
#include "base/text.h"

enum {
    MAX_ORDER = 1000000
};

static const char *const kind_names[WIDGET_KIND_COUNT] = {
    "auto", "indicator", "alarm", "button", "value", "gauge", "trend", "setpoint", "hidden"};

static const char *const key_names[WIDGET_KEY_COUNT] = {
    "label", "unit", "page", "group", "widget", "order", "decimals", "min", "max", "low", "high"};

const char *widget_kind_name(enum widget_kind kind)
{
    return kind_names[kind];
}

const char *widget_key_name(enum widget_key key)
{
    return key_names[key];
}

bool widget_is_quantity(const struct data_type *type)
{
    return (type->kind >= DATA_SINT && type->kind <= DATA_LTIME) || type->kind == DATA_SUBRANGE;
}

bool widget_kind_suits(enum widget_kind kind, const struct data_type *type)
{
    if (data_kind_is_aggregate(type->kind))
        return true;
    if (kind == WIDGET_INDICATOR || kind == WIDGET_ALARM || kind == WIDGET_BUTTON)
        return type->kind == DATA_BOOL;
    return (kind != WIDGET_GAUGE && kind != WIDGET_TREND) || widget_is_quantity(type);
}

static bool find_name(const char *const names[], size_t count, const char *noun, const char *wanted,
                      size_t *index, struct error *error)
{
    struct text_suggestion near = {.wanted = wanted};
    char all[128] = "";
    for (size_t i = 0; i < count; i++) {
        if (text_same_name(names[i], wanted)) {
            *index = i;
            return true;
        }
        text_suggest(&near, names[i]);
        const size_t used = strlen(all);
        snprintf(all + used, sizeof all - used, "%s%s", i > 0 ? ", " : "", names[i]);
    }
    if (near.best)
        return error_set(error, NULL, "unknown %s '%.64s'; did you mean '%s'?", noun, wanted,
                         near.best);
    return error_set(error, NULL, "unknown %s '%.64s'; the %ss are %s", noun, wanted, noun, all);
}

static bool read_kind(const char *text, const struct data_type *type, double *number,
                      struct error *error)
{
    size_t kind = 0;
    if (!find_name(kind_names, WIDGET_KIND_COUNT, "widget", text, &kind, error))
        return false;
    *number = (double)kind;
    return widget_kind_suits((enum widget_kind)kind, type) ||
           error_set(error, NULL, "the widget '%s' cannot show a value of type %s",
                     kind_names[kind], type->name);
}

static bool read_integer(const char *text, double *number)
{
    struct literal_integer integer;
    if (literal_parse_integer(text, strlen(text), &integer) != LITERAL_OK)
        return false;
    *number = integer.negative ? -(double)integer.magnitude : (double)integer.magnitude;
    return true;
}

static bool read_count(const char *key, const char *text, int least, int most, double *number,
                       struct error *error)
{
    return (read_integer(text, number) && *number >= least && *number <= most) ||
           error_set(error, NULL, "%s: '%.64s' is not a whole number from %d to %d", key, text,
                     least, most);
}

static bool read_quantity(const char *key, const char *text, const struct data_type *type,
                          double *number, struct error *error)
{
    const bool is_aggregate = data_kind_is_aggregate(type->kind);
    if (!is_aggregate && !widget_is_quantity(type))
        return error_set(error, NULL, "%s does not apply to a value of type %s", key, type->name);
    if (read_integer(text, number) ||
        (real_text_parse(text, strlen(text), false, number) && isfinite(*number)))
        return true;
    int64_t ns = 0;
    const bool may_be_duration = is_aggregate || data_kind_is_time(type->kind);
    if (!may_be_duration || !time_text_parse(TIME_FORM_DURATION, text, strlen(text), &ns, error))
        return error_set(error, NULL, "%s: '%.64s' is not a number%s", key, text,
                         may_be_duration ? " or a duration" : "");
    *number = (double)ns / NS_PER_MS;
    return true;
}

static bool read_setting(enum widget_key key, const char *text, const struct data_type *type,
                         double *number, struct error *error)
{
    const char *name = key_names[key];
    if (key >= WIDGET_KEY_MIN)
        return read_quantity(name, text, type, number, error);
    if (key == WIDGET_KEY_WIDGET)
        return read_kind(text, type, number, error);
    if (key == WIDGET_KEY_ORDER)
        return read_count(name, text, -MAX_ORDER, MAX_ORDER, number, error);
    if (key == WIDGET_KEY_DECIMALS)
        return read_count(name, text, 0, WIDGET_MAX_DECIMALS, number, error);
    if (!*text && key != WIDGET_KEY_UNIT)
        return error_set(error, NULL, "%s is empty", name);
    return (strlen(text) <= WIDGET_TEXT_MAX && text_is_printable(text, strlen(text))) ||
           error_set(error, NULL, "%s must be printable text of at most %d bytes", name,
                     WIDGET_TEXT_MAX);
}

bool widget_set(struct widget_settings *settings, const char *key, const char *text,
                const struct data_type *type, struct error *error)
{
    size_t index = 0;
    double number = 0;
    if (!find_name(key_names, WIDGET_KEY_COUNT, "key", key, &index, error) ||
        !read_setting((enum widget_key)index, text, type, &number, error))
        return false;
    if (settings->of[index].text)
        return error_set(error, NULL, "%s is set twice", key_names[index]);
    settings->of[index] = (struct widget_setting){text, number};
    return true;
}

static bool check_range(const struct widget_settings *settings, enum widget_key lower,
                        enum widget_key upper, struct error *error)
{
    const struct widget_setting *from = &settings->of[lower];
    const struct widget_setting *to = &settings->of[upper];
    return !from->text || !to->text || from->number <= to->number ||
           error_set(error, NULL, "%s %.64s is above %s %.64s", key_names[lower], from->text,
                     key_names[upper], to->text);
}

bool widget_check_ranges(const struct widget_settings *settings, struct error *error)
{
    return check_range(settings, WIDGET_KEY_MIN, WIDGET_KEY_MAX, error) &&
           check_range(settings, WIDGET_KEY_LOW, WIDGET_KEY_HIGH, error);
}
