#include "platform/yaml/option_table.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "base/time_text.h"
#include "base/vector.h"
#include "platform/yaml/name_list.h"

enum {
    FULL_NAME_MAX = 160
};

static bool parse_path(const struct tree_node *node, struct arena *arena, const char **path,
                       struct error *error)
{
    if (!*node->text)
        return error_set(error, NULL, "the path is empty");
    const char *file = node->place.file;
    const char *slash = strrchr(file, '/');
    const int folder_length = slash && node->text[0] != '/' ? (int)(slash + 1 - file) : 0;
    *path = arena_format(arena, "%.*s%s", folder_length, file, node->text);
    return *path || error_out_of_memory(error);
}

static bool parse_bool(const char *text, bool *value, struct error *error)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (text_same_name(text, words[i])) {
            *value = i % 2 == 1;
            return true;
        }
    }
    return error_set(error, NULL, "'%.64s' is neither true nor false", text);
}

static bool parse_choice(const struct config_option *option, const char *text, int *value,
                         struct error *error)
{
    struct name_list choices = {0};
    for (int i = 0; option->choices[i]; i++) {
        if (text_same_name(text, option->choices[i])) {
            *value = i;
            return true;
        }
        name_list_add(&choices, option->choices[i]);
    }
    return error_set(error, NULL, "'%.64s' is not one of %s", text, choices.text);
}

static bool parse_integer(const struct config_option *option, const char *text, int64_t *value,
                          struct error *error)
{
    char *end = NULL;
    errno = 0;
    const int64_t number = strtoll(text, &end, 10);
    if (end == text || *end || errno || number < option->min || number > option->max)
        return error_set(error, NULL, "'%.64s' is not a whole number from %" PRId64 " to %" PRId64,
                         text, option->min, option->max);
    *value = number;
    return true;
}

static void format_limit(int64_t ns, char out[TIME_TEXT_MAX])
{
    static const struct {
        int64_t ns;
        const char *name;
    } units[] = {{NS_PER_DAY, "d"}, {NS_PER_SECOND, "s"}, {NS_PER_MS, "ms"}, {NS_PER_US, "us"}};
    size_t unit = 0;
    while (unit + 1 < COUNT_OF(units) && ns < units[unit].ns)
        unit++;
    snprintf(out, TIME_TEXT_MAX, "%" PRId64 "%s", ns / units[unit].ns, units[unit].name);
}

static bool parse_duration(const struct config_option *option, const char *text, int64_t *value,
                           struct error *error)
{
    int64_t ns = 0;
    if (strcmp(text, "0") != 0 &&
        !time_text_parse(TIME_FORM_DURATION, text, strlen(text), &ns, error))
        return false;
    if (ns < option->min || ns > option->max) {
        char min[TIME_TEXT_MAX];
        char max[TIME_TEXT_MAX];
        format_limit(option->min, min);
        format_limit(option->max, max);
        return error_set(error, NULL, "'%.64s' is outside %s to %s", text, min, max);
    }
    *value = ns;
    return true;
}

static bool parse_number(const struct config_option *option, const char *text, int64_t *value,
                         struct error *error)
{
    if (option->word && text_same_name(text, option->word)) {
        *value = option->word_value;
        return true;
    }
    if (option->kind == OPTION_INTEGER ? parse_integer(option, text, value, error)
                                       : parse_duration(option, text, value, error))
        return true;
    if (option->word)
        error_append(error, " ('%s' is allowed too)", option->word);
    return false;
}

bool option_parse(const struct config_option *option, const struct tree_node *node, void *field,
                  struct arena *arena, struct error *error)
{
    if (node->kind == TREE_NULL)
        return error_set(error, NULL, "the value is missing");
    if (node->kind != TREE_SCALAR)
        return error_set(error, NULL, "expected one value, not a %s",
                         node->kind == TREE_MAP ? "map" : "list");
    switch (option->kind) {
    case OPTION_TEXT:
        *(const char **)field = node->text;
        return true;
    case OPTION_PATH:
        return parse_path(node, arena, field, error);
    case OPTION_BOOL:
        return parse_bool(node->text, field, error);
    case OPTION_CHOICE:
        return parse_choice(option, node->text, field, error);
    default:
        return parse_number(option, node->text, field, error);
    }
}

static const struct config_option *find_option(const struct config_option *table, const char *key)
{
    for (; table->name; table++)
        if (strcmp(table->name, key) == 0)
            return table;
    return NULL;
}

/* Finds the section that an unknown key belongs in, if the user forgot to indent it or wrote it as
 * "section.key". */
static const struct config_option *find_section_of(const struct config_option *table,
                                                   const char *key)
{
    const char *dot = strchr(key, '.');
    for (; table->name; table++)
        if (table->section && find_option(table->section, dot ? dot + 1 : key))
            return table;
    return NULL;
}

static bool refuse_key(const struct config_option *table, const struct tree_node *key,
                       const char *name, struct error *error)
{
    char unknown[FULL_NAME_MAX + 96];
    snprintf(unknown, sizeof unknown, "unknown key '%.64s'%s%s", key->text, *name ? " in " : "",
             name);
    const struct config_option *section = find_section_of(table, key->text);
    if (section)
        return tree_error(error, key->place, "%s; it belongs indented under '%s:'", unknown,
                          section->name);
    struct name_choices choices = {.suggestion.wanted = key->text};
    for (; table->name; table++)
        name_choices_add(&choices, table->name);
    return tree_error(error, key->place, "%s; %s", unknown, name_choices_advise(&choices, "keys"));
}

static bool check_keys(const struct config_option *table, const struct tree_node *map,
                       const char *name, struct error *error)
{
    if (map->kind != TREE_MAP && map->kind != TREE_NULL)
        return tree_error(error, map->place,
                          "%s%sexpected keys with values, such as '%s: ...' with a space after "
                          "the colon",
                          name, *name ? ": " : "", table->name);
    for (const struct tree_node *node = map->first; node; node = node->next)
        if (!find_option(table, node->key->text))
            return refuse_key(table, node->key, name, error);
    return true;
}

static bool is_list_of_names(const struct tree_node *node)
{
    for (const struct tree_node *item = node->first; item; item = item->next)
        if (item->kind != TREE_SCALAR)
            return false;
    return node->kind == TREE_LIST || node->kind == TREE_NULL;
}

bool option_table_read(const struct config_option *table, const struct tree_node *map,
                       const char *name, void *target, struct arena *arena, struct error *error)
{
    if (!check_keys(table, map, name, error))
        return false;
    for (const struct config_option *option = table; option->name; option++) {
        char full_name[FULL_NAME_MAX];
        snprintf(full_name, sizeof full_name, "%s%s%s", name, *name ? "." : "", option->name);
        const struct tree_node preset = {.kind = option->preset ? TREE_SCALAR : TREE_NULL,
                                         .place = map->place,
                                         .text = option->preset};
        const struct tree_node *given = tree_find(map, option->name);
        const struct tree_node *node = given ? given : &preset;
        void *field = (char *)target + option->offset;

        if (!given && option->required)
            return tree_error(error, map->place, "the key '%s' is required", full_name);
        if (option->kind == OPTION_SECTION) {
            if (!option_table_read(option->section, node, full_name, target, arena, error))
                return false;
        } else if (option->kind == OPTION_NAMES && !is_list_of_names(node)) {
            return tree_error(error, node->place, "%s: expected a list of names, such as [a, b]",
                              full_name);
        } else if (option->kind == OPTION_NODE || option->kind == OPTION_NAMES) {
            *(const struct tree_node **)field = given;
        } else if ((given || option->preset) && !option_parse(option, node, field, arena, error)) {
            error_prefix(error, "%s", full_name);
            tree_locate(node->place, error);
            return false;
        }
    }
    return true;
}
