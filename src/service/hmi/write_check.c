/* Checks what an operator may write through the HMI: which variables, and which values. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "model/symbols/value.h"
#include "model/symbols/value_layout.h"
#include "service/hmi/hmi.h"

long double hmi_quantity(const struct program *program, const struct data_type *type,
                         const uint8_t *bytes)
{
    const enum scalar scalar = value_scalar(program, type);
    if (scalar == SCALAR_F32) {
        float real = 0;
        memcpy(&real, bytes, sizeof real);
        return real;
    }
    if (scalar == SCALAR_F64) {
        double real = 0;
        memcpy(&real, bytes, sizeof real);
        return real;
    }
    const uint32_t size = scalar_size(scalar);
    const uint64_t bits = bytes_extend(bytes_load(bytes, size), size, scalar_is_signed(scalar));
    if (data_kind_is_time(type->kind))
        return (double)(int64_t)bits * (double)type->tick_ns / NS_PER_MS;
    return scalar_is_signed(scalar) ? (long double)(int64_t)bits : (long double)bits;
}

/* A REAL cannot hold a bound such as 0.1 exactly, so the bound is rounded as the value was. */
static long double bound_for(const struct data_type *type, const struct widget_setting *bound)
{
    return type->kind == DATA_REAL ? (double)(float)bound->number : bound->number;
}

static bool check_bounds(const struct hmi_widget *widget, long double value, const char *literal,
                         struct error *error)
{
    const struct data_type *type = widget->variable.type;
    const struct widget_setting *min = &widget->settings.of[WIDGET_KEY_MIN];
    const struct widget_setting *max = &widget->settings.of[WIDGET_KEY_MAX];
    if (!isfinite(value))
        return error_set(error, NULL, "%.64s is not a finite number", literal);
    if (min->text && value < bound_for(type, min))
        return error_set(error, NULL, "%.64s is below the minimum of %s", literal, min->text);
    if (max->text && value > bound_for(type, max))
        return error_set(error, NULL, "%.64s is above the maximum of %s", literal, max->text);
    return true;
}

bool hmi_check_value(const struct hmi_widget *widget, const struct program *program,
                     const char *literal, struct error *error)
{
    const struct data_type *type = widget->variable.type;
    uint8_t *bytes = calloc(1, type->size);
    if (!bytes)
        return error_out_of_memory(error);
    const bool fits = value_parse(program, &widget->variable, literal, bytes, error) &&
                      (!widget_is_quantity(type) ||
                       check_bounds(widget, hmi_quantity(program, type, bytes), literal, error));
    free(bytes);
    return fits || error_locate(error, "%s", widget->path);
}

const struct hmi_widget *hmi_find_allowed(const struct hmi *hmi, const struct program *program,
                                          const char *name, struct error *error)
{
    if (!hmi->writes_enabled) {
        error_format(error, NULL, "writes from the HMI are off; see hmi.write.enabled");
        return NULL;
    }
    struct variable variable;
    char path[SYMBOLS_NAME_MAX];
    if (!hmi_find_variable(program, name, &variable, path, error))
        return NULL;
    for (uint32_t i = 0; i < hmi->widget_count; i++) {
        const struct hmi_widget *widget = &hmi->widgets[i];
        if (widget->is_allowed && strcmp(widget->path, path) == 0)
            return widget;
    }
    error_format(error, NULL, "%s is not listed in hmi.write.allow", path);
    return NULL;
}
