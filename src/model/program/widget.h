/* The settings that say how the HMI shows a variable. Both @hmi(...) in a source and the YAML
 * configuration use them. */
#ifndef PLCVM_PROGRAM_WIDGET_H
#define PLCVM_PROGRAM_WIDGET_H

#include "base/error.h"
#include "model/program/program.h"

enum {
    WIDGET_TEXT_MAX = 120, /* bytes of a label, unit, page or group */
    WIDGET_MAX_DECIMALS = 12,
};

/* When the compiler drops an invalid setting, it adds an annotation with this key to that
 * declaration. */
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
    WIDGET_KEY_MIN, /* this key and the later ones take quantities */
    WIDGET_KEY_MAX,
    WIDGET_KEY_LOW,
    WIDGET_KEY_HIGH,
    WIDGET_KEY_COUNT
};

struct widget_setting {
    const char *text; /* as written, or NULL if it is not set */
    double number;    /* parsed: a kind, a count, or a quantity (durations in ms) */
};

/* In a zeroed struct, nothing is set. */
struct widget_settings {
    struct widget_setting of[WIDGET_KEY_COUNT];
};

const char *widget_kind_name(enum widget_kind kind);
const char *widget_key_name(enum widget_key key);

/* Parses and stores one setting, which must suit the declaration's `type`. `text` is not copied, so
 * it must outlive the settings. */
bool widget_set(struct widget_settings *settings, const char *key, const char *text,
                const struct data_type *type, struct error *error);

/* Refuses a min above the max, and a low above the high. */
bool widget_check_ranges(const struct widget_settings *settings, struct error *error);

/* Whether values of the type lie on a scale: numbers, bit strings and durations. */
bool widget_is_quantity(const struct data_type *type);

/* Whether a kind of widget can show a type. An aggregate suits every kind, and passes the kind on
 * to those of its parts that suit it. */
bool widget_kind_suits(enum widget_kind kind, const struct data_type *type);

#endif
