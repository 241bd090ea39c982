/* The HMI of one program: its widgets, from defaults, @hmi annotations and the YAML's `hmi:`.
 * docs/hmi.md has the rules. */
#ifndef PLCVM_HMI_HMI_H
#define PLCVM_HMI_HMI_H

#include "model/program/widget.h"
#include "model/symbols/symbols.h"
#include "platform/yaml/yaml_tree.h"

enum {
    HMI_MAX_WIDGETS = 1000,
    HMI_MAX_AUTOMATIC = 200, /* of those, for variables that nobody has asked for */
    HMI_REVISION_BYTES = 8,
};

struct hmi_widget {
    const char *id;
    const char *path;
    struct variable variable;
    struct widget_settings settings; /* label, page, group and widget are always set */
    bool is_allowed;                 /* by hmi.write.allow */
    bool is_chosen;                  /* by an annotation or the YAML */
    bool has_doubtful_bounds;        /* an annotation had a mistake, which may have cost it one */
    uint32_t symbol;                 /* with the offset, the order of declaration */
};

struct hmi {
    const struct hmi_widget *widgets;
    uint32_t widget_count;
    bool writes_enabled;
    const char *schema; /* JSON, without the revision */
    char revision[2 * HMI_REVISION_BYTES + 1];
};

/* `section` may be NULL. The result lives in the arena, and refers to the program and the tree. */
const struct hmi *hmi_create(const struct tree_node *section, const struct program *program,
                             struct arena *arena, struct error *error);

/* The theme of that name in any letter case, or NULL. */
const char *hmi_theme_named(const char *name);

/* Resolves a variable's name or a widget's id, as symbols_find does. */
bool hmi_find_variable(const struct program *program, const char *name, struct variable *variable,
                       char spelling[SYMBOLS_NAME_MAX], struct error *error);

/* The widget of the variable with this name or id, if the configuration lets the HMI write it. */
const struct hmi_widget *hmi_find_allowed(const struct hmi *hmi, const struct program *program,
                                          const char *name, struct error *error);

/* Whether the literal is a value of the widget's type, and within its bounds. */
bool hmi_check_value(const struct hmi_widget *widget, const struct program *program,
                     const char *literal, struct error *error);

/* Of a type that is widget_is_quantity. Durations are in milliseconds. */
long double hmi_quantity(const struct program *program, const struct data_type *type,
                         const uint8_t *bytes);

#endif
