/* Reads the YAML's `hmi:`. */
#include <string.h>

#include "base/text.h"
#include "platform/yaml/option_table.h"
#include "service/hmi/builder.h"

#define FIELD(member) .offset = offsetof(struct section, member)
#define PAGE_FIELD(member) .offset = offsetof(struct page_section, member)

struct section {
    const struct tree_node *title; /* each node may be NULL */
    const struct tree_node *theme;
    const struct tree_node *accent;
    const struct tree_node *pages;
    const struct tree_node *widgets;
    const struct tree_node *allow;
    int64_t trend_span_ns;
    bool is_automatic;
    bool writes_enabled;
};

struct page_section {
    const struct tree_node *id;
    const struct tree_node *title;
    int64_t order;
};

static const struct config_option write_options[] = {
    {"enabled", OPTION_BOOL, FIELD(writes_enabled), .preset = "false"},
    {"allow", OPTION_NAMES, FIELD(allow)},
    {0},
};

static const struct config_option section_options[] = {
    {"title", OPTION_NODE, FIELD(title)},
    {"theme", OPTION_NODE, FIELD(theme)},
    {"accent", OPTION_NODE, FIELD(accent)},
    {"automatic", OPTION_BOOL, FIELD(is_automatic), .preset = "true"},
    {"trend_span", OPTION_DURATION, FIELD(trend_span_ns), .preset = "2m", .min = 10 * NS_PER_SECOND,
     .max = NS_PER_DAY},
    {"pages", OPTION_NODE, FIELD(pages)},
    {"widgets", OPTION_NODE, FIELD(widgets)},
    {"write", OPTION_SECTION, .section = write_options},
    {0},
};

static const struct config_option page_options[] = {
    {"id", OPTION_NODE, PAGE_FIELD(id), .required = true},
    {"title", OPTION_NODE, PAGE_FIELD(title)},
    {"order", OPTION_INTEGER, PAGE_FIELD(order), .preset = "0", .min = -1000000, .max = 1000000},
    {0},
};

static const char *const themes[] = {"classic", "dark", "contrast", "auto"};

const char *hmi_theme_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(themes); i++)
        if (text_same_name(themes[i], name))
            return themes[i];
    return NULL;
}

static const struct tree_node *first_of(const struct tree_node *node)
{
    return node ? node->first : NULL;
}

static bool is_absent_or(const struct tree_node *node, enum tree_kind kind)
{
    return !node || node->kind == TREE_NULL || node->kind == kind;
}

static bool read_text(const struct tree_node *node, const char *name, const char **text,
                      struct error *error)
{
    if (!node)
        return true;
    if (node->kind != TREE_SCALAR || !*node->text || strlen(node->text) > WIDGET_TEXT_MAX)
        return tree_error(error, node->place, "%s: expected a text of 1 to %d bytes", name,
                          WIDGET_TEXT_MAX);
    *text = node->text;
    return true;
}

static bool read_look(struct hmi_builder *builder, const struct section *section)
{
    const struct tree_node *accent = section->accent;
    const char *theme = "";
    if (!read_text(section->title, "hmi.title", &builder->title, builder->error) ||
        !read_text(section->theme, "hmi.theme", &theme, builder->error))
        return false;
    const char *known = hmi_theme_named(theme);
    builder->theme = known ? known : themes[0];
    if (!accent)
        return true;
    builder->accent = accent->text;
    return (accent->kind == TREE_SCALAR && accent->text[0] == '#' && strlen(accent->text) == 7 &&
            strspn(accent->text + 1, "0123456789abcdefABCDEF") == 6) ||
           tree_error(builder->error, accent->place,
                      "hmi.accent: expected a colour in quotes, such as \"#1f5fa8\"");
}

struct hmi_page *hmi_find_page(struct hmi_builder *builder, const char *id)
{
    for (uint32_t i = 0; i < builder->pages.count; i++)
        if (text_same_name(builder->pages.items[i].id, id))
            return &builder->pages.items[i];
    return NULL;
}

static bool read_page(struct hmi_builder *builder, const struct tree_node *node)
{
    struct error *error = builder->error;
    struct page_section section = {0};
    struct hmi_page page = {.id = "", .position = builder->pages.count};
    if (!option_table_read(page_options, node, "hmi.pages", &section, builder->arena, error) ||
        !read_text(section.id, "hmi.pages.id", &page.id, error) ||
        !read_text(section.title, "hmi.pages.title", &page.title, error))
        return false;
    if (hmi_find_page(builder, page.id))
        return tree_error(error, node->place, "hmi.pages: duplicate page '%s'", page.id);
    if (builder->pages.count == HMI_MAX_WIDGETS)
        return tree_error(error, node->place, "hmi.pages: more than %d pages", HMI_MAX_WIDGETS);
    page.order = section.order;
    return vector_push(&builder->pages, page) || error_out_of_memory(error);
}

/* Returns the entry of the variable that `name` names, and adds one if there is none. */
static struct hmi_entry *find_entry(struct hmi_builder *builder, const struct tree_node *name)
{
    struct hmi_entry entry = {0};
    char path[SYMBOLS_NAME_MAX];
    if (!hmi_find_variable(builder->program, name->text, &entry.variable, path, builder->error))
        return NULL;
    for (uint32_t i = 0; i < builder->entries.count; i++)
        if (strcmp(builder->entries.items[i].path, path) == 0)
            return &builder->entries.items[i];
    if (builder->entries.count == HMI_MAX_WIDGETS) {
        error_format(builder->error, NULL, "more than %d variables are named", HMI_MAX_WIDGETS);
        return NULL;
    }
    entry.path = arena_copy_text(builder->arena, path, strlen(path));
    if (entry.path && vector_push(&builder->entries, entry))
        return &builder->entries.items[builder->entries.count - 1];
    (void)error_out_of_memory(builder->error);
    return NULL;
}

static bool refuse_at(const struct tree_node *node, const char *name, struct error *error)
{
    error_prefix(error, "%s", name);
    tree_locate(node->place, error);
    return false;
}

static bool read_widget(struct hmi_builder *builder, const struct tree_node *node)
{
    struct error *error = builder->error;
    struct hmi_entry *entry = find_entry(builder, node->key);
    if (!entry)
        return refuse_at(node->key, "hmi.widgets", error);
    if (entry->described)
        return tree_error(error, node->key->place,
                          "hmi.widgets: duplicate variable '%s', first set on line %u", entry->path,
                          entry->described->place.line);
    entry->described = node->key;
    if (!is_absent_or(node, TREE_MAP))
        return tree_error(error, node->place,
                          "hmi.widgets: expected keys with values, such as {label: Level}");
    for (const struct tree_node *setting = node->first; setting; setting = setting->next) {
        if (setting->kind != TREE_SCALAR)
            return tree_error(error, setting->key->place, "hmi.widgets: %.64s: expected one value",
                              setting->key->text);
        if (!widget_set(&entry->settings, setting->key->text, setting->text, entry->variable.type,
                        error))
            return refuse_at(setting->key, "hmi.widgets", error);
    }
    return widget_check_ranges(&entry->settings, error) ||
           refuse_at(node->key, "hmi.widgets", error);
}

static bool read_allowed(struct hmi_builder *builder, const struct tree_node *name)
{
    struct hmi_entry *entry = find_entry(builder, name);
    if (!entry)
        return refuse_at(name, "hmi.write.allow", builder->error);
    const struct data_type *type = entry->variable.type;
    if (data_kind_is_aggregate(type->kind))
        return tree_error(builder->error, name->place,
                          "hmi.write.allow: %s is of type %s; allow its parts one at a time",
                          entry->path, type->name);
    if (entry->variable.flags & VARIABLE_READ_ONLY || type->kind == DATA_POINTER)
        return tree_error(builder->error, name->place, "hmi.write.allow: %s is %s", entry->path,
                          type->kind == DATA_POINTER ? "a pointer" : "read-only");
    entry->allowed = name;
    return true;
}

/* Each allowed variable needs a widget, so the limit on widgets applies. */
static bool check_allowed_count(const struct tree_node *list, struct error *error)
{
    uint32_t count = 0;
    for (const struct tree_node *name = first_of(list); name; name = name->next)
        if (++count > HMI_MAX_WIDGETS)
            return tree_error(error, name->place, "hmi.write.allow: more than %d variables",
                              HMI_MAX_WIDGETS);
    return true;
}

static bool read_each(struct hmi_builder *builder, const struct tree_node *list,
                      bool (*read)(struct hmi_builder *builder, const struct tree_node *node))
{
    for (const struct tree_node *node = first_of(list); node; node = node->next)
        if (!read(builder, node))
            return false;
    return true;
}

bool hmi_read_settings(struct hmi_builder *builder, const struct tree_node *node)
{
    static const struct tree_node nothing = {.kind = TREE_NULL};
    struct section section = {0};
    if (!option_table_read(section_options, node ? node : &nothing, "hmi", &section, builder->arena,
                           builder->error))
        return false;
    builder->is_automatic = section.is_automatic;
    builder->writes_enabled = section.writes_enabled;
    builder->trend_span_ns = section.trend_span_ns;
    if (!is_absent_or(section.pages, TREE_LIST))
        return tree_error(builder->error, section.pages->place,
                          "hmi.pages: expected a list, such as [{id: main, title: Line}]");
    if (!is_absent_or(section.widgets, TREE_MAP))
        return tree_error(builder->error, section.widgets->place,
                          "hmi.widgets: expected variables as keys, such as 'level: {unit: m}'");
    return read_look(builder, &section) && read_each(builder, section.pages, read_page) &&
           read_each(builder, section.widgets, read_widget) &&
           check_allowed_count(section.allow, builder->error) &&
           read_each(builder, section.allow, read_allowed);
}
