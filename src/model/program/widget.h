/* How a variable is to be shown: the settings that @hmi(...) in a source and the YAML share. */
#ifndef PLCVM_PROGRAM_WIDGET_H
#define PLCVM_PROGRAM_WIDGET_H

#include "base/error.h"
#include "model/program/program.h"

enum {
    WIDGET_TEXT_MAX = 120, /* bytes of a label, unit, page or group */
    WIDGET_MAX_DECIMALS = 12,
};

/* The compiler adds an annotation with this key to a declaration of which it dropped a setting. */
#define WIDGET_MISTAKE_KEY "mistake"

enum widget_kind {
    WIDGET_AUTO,
    WIDGET_INDICATOR,
    WIDGET_ALARM,
    WIDGET_BUTTON,
    WIDGET_VALUE,
    WIDGET_GAUGE,
    WIDGET_TREND,
    WIDGET_SETPOINT,
    WIDGET_HIDDEN,
    WIDGET_KIND_COUNT
};

enum widget_key {
    WIDGET_KEY_LABEL,
    WIDGET_KEY_UNIT,
    WIDGET_KEY_PAGE,
    WIDGET_KEY_GROUP,
    WIDGET_KEY_WIDGET,
    WIDGET_KEY_ORDER,
    WIDGET_KEY_DECIMALS,
    WIDGET_KEY_MIN, /* from here on, they are quantities */
    WIDGET_KEY_MAX,
    WIDGET_KEY_LOW,
    WIDGET_KEY_HIGH,
    WIDGET_KEY_COUNT
};

struct widget_setting {
    const char *text; /* as written, or NULL if it is not set */
    double number;    /* what that means: a kind, a count, or a quantity with durations in ms */
};

/* All zero sets nothing. */
struct widget_settings {
    struct widget_setting of[WIDGET_KEY_COUNT];
};

const char *widget_kind_name(enum widget_kind kind);
const char *widget_key_name(enum widget_key key);

/* Keeps the pointer to `text`. `type` is that of the declaration, which the setting must suit. */
bool widget_set(struct widget_settings *settings, const char *key, const char *text,
                const struct data_type *type, struct error *error);

/* Refuses a min above the max, and a low above the high. */
bool widget_check_ranges(const struct widget_settings *settings, struct error *error);

/* Whether values of the type lie on a scale: numbers, bit strings and durations. */
bool widget_is_quantity(const struct data_type *type);

/* An aggregate suits every kind, and passes it on to those of its parts that do. */
bool widget_kind_suits(enum widget_kind kind, const struct data_type *type);

#endif
