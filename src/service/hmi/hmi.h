/* The HMI of one program: its widgets, which come from defaults, from @hmi annotations and from the
 * YAML's `hmi:` section. */
#ifndef PLCVM_HMI_HMI_H
#define PLCVM_HMI_HMI_H

#include "model/program/widget.h"
#include "model/symbols/symbols.h"
#include "platform/yaml/yaml_tree.h"

enum {
    HMI_MAX_WIDGETS = 1000,
    HMI_MAX_AUTOMATIC = 200, /* how many of those may be made without being asked for */
    HMI_REVISION_BYTES = 8,
};

struct hmi_widget {
    const char *id;
    const char *path;
    struct variable variable;
    struct widget_settings settings; /* label, page, group and widget are always set */
    bool is_allowed;                 /* by hmi.write.allow */
    bool is_chosen;                  /* by an annotation or the YAML */
    /* An annotation had a mistake, so a minimum or maximum may be missing. */
    bool has_doubtful_bounds;
    uint32_t symbol; /* with the offset, it gives the order of declaration */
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

/* Returns the theme of that name in any letter case, or NULL. */
const char *hmi_theme_named(const char *name);

/* Resolves a variable's name or a widget's id, as symbols_find does. */
bool hmi_find_variable(const struct program *program, const char *name, struct variable *variable,
                       char spelling[SYMBOLS_NAME_MAX], struct error *error);

/* Returns the widget of the variable with this name or id if the HMI may write it, and otherwise
 * NULL. */
const struct hmi_widget *hmi_find_allowed(const struct hmi *hmi, const struct program *program,
                                          const char *name, struct error *error);

/* Checks that the literal is a value of the widget's type, and within its bounds. */
bool hmi_check_value(const struct hmi_widget *widget, const struct program *program,
                     const char *literal, struct error *error);

/* Returns a value as a number, with durations in milliseconds. widget_is_quantity must hold for its
 * type. */
long double hmi_quantity(const struct program *program, const struct data_type *type,
                         const uint8_t *bytes);

#endif
