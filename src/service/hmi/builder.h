/* The state of building an HMI: settings.c reads the YAML, widgets.c finds the widgets, and
 * schema.c describes them as JSON. */
#ifndef PLCVM_HMI_BUILDER_H
#define PLCVM_HMI_BUILDER_H

#include "service/hmi/hmi.h"

#define HMI_MAIN_PAGE "main"
#define HMI_OTHER_PAGE "other"

/* A variable that the YAML names. */
struct hmi_entry {
    const char *path;
    struct variable variable;
    struct widget_settings settings;
    const struct tree_node *described; /* its key under `widgets`, or NULL */
    const struct tree_node *allowed;   /* its item of `write.allow`, or NULL */
};

struct hmi_page {
    const char *id;
    const char *title; /* or NULL */
    int64_t order;
    uint32_t position; /* among pages of equal order */
};

struct hmi_builder {
    const struct program *program;
    struct arena *arena;
    struct error *error;

    const char *title; /* this and `accent` may be NULL */
    const char *theme;
    const char *accent;
    bool is_automatic;
    bool writes_enabled;
    int64_t trend_span_ns;
    VECTOR(struct hmi_page) pages;
    VECTOR(struct hmi_entry) entries;

    VECTOR(struct hmi_widget) widgets;
    bool is_truncated;
};

bool hmi_read_settings(struct hmi_builder *builder, const struct tree_node *section);
bool hmi_find_widgets(struct hmi_builder *builder);

/* Sorts the widgets and pages, and returns the schema as JSON in the arena, or NULL if memory runs
 * out. */
const char *hmi_describe(struct hmi_builder *builder);

/* Returns the page with that id in any letter case, or NULL. */
struct hmi_page *hmi_find_page(struct hmi_builder *builder, const char *id);

/* Returns the widget id for a variable's path: "Motors[2].Speed" gives "motors/2/speed". */
const char *hmi_id_of(struct arena *arena, const char *path);

#endif
