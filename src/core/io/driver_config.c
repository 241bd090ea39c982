#include "core/io/driver_config.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/literal.h"
#include "base/real_text.h"
#include "core/io/io_host_parts.h"
#include "platform/yaml/name_list.h"
#include "platform/yaml/option_table.h"

bool driver_config_refuse(struct driver_instance *instance, const struct tree_node *node,
                          const struct error *cause)
{
    struct driver_config *driver_config = instance->driver_config;
    if (!driver_config || driver_config->has_failed)
        return false;
    driver_config->has_failed = true;
    *driver_config->error = *cause;
    if (node && node->key)
        error_prefix(driver_config->error, "%.64s", node->key->text);
    error_prefix(driver_config->error, "io%s%s", instance->host.entry_name ? " " : "",
                 instance->host.entry_name ? instance->host.entry_name : "");
    tree_locate((node ? node : driver_config->entry)->place, driver_config->error);
    return false;
}

PRINTF_LIKE(3)
static bool refuse(struct driver_instance *instance, const struct tree_node *node,
                   const char *format, ...)
{
    struct error cause = {0};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.message, sizeof cause.message, format, arguments);
    va_end(arguments);
    return driver_config_refuse(instance, node, &cause);
}

/* Values are recorded by node, so a key under a YAML alias counts as asked for if it was under the
 * anchor. */
static bool was_asked(const struct driver_config *driver_config, const struct tree_node *value)
{
    uint32_t ignored = 0;
    return number_map_get(&driver_config->found, (uintptr_t)value, &ignored);
}

/* Returns the value of a key, or NULL, and records that the driver asked for it. */
static const struct tree_node *ask(struct driver_instance *instance,
                                   const struct plcvm_config *config, const char *key)
{
    struct driver_config *driver_config = instance->driver_config;
    const struct tree_node *map = driver_config_node(config);
    if (!driver_config || !map || !key)
        return driver_config ? map : NULL;
    if (map->kind == TREE_NULL)
        return NULL;
    if (map->kind != TREE_MAP) {
        refuse(instance, map, "expected keys with values, such as '%s: ...'", key);
        return NULL;
    }
    const struct asked_key asked = {map, arena_format(&driver_config->arena, "%s", key)};
    const struct tree_node *value = tree_find(map, key);
    if (!asked.key || !vector_push(&driver_config->asked, asked) ||
        (value && !number_map_put(&driver_config->found, (uintptr_t)value, 0)))
        driver_config_refuse(instance, map, &error_no_memory);
    return value;
}

static const struct tree_node *ask_scalar(struct driver_instance *instance,
                                          const struct plcvm_config *config, const char *key)
{
    const struct tree_node *node = ask(instance, config, key);
    if (!node || node->kind == TREE_SCALAR)
        return node;
    if (node->kind == TREE_NULL)
        refuse(instance, node, "the value is missing");
    else
        refuse(instance, node, "expected one value, not a %s",
               node->kind == TREE_MAP ? "map" : "list");
    return NULL;
}

static bool get_option(struct plcvm_host *host, const struct plcvm_config *config, const char *key,
                       struct config_option option, void *value)
{
    struct driver_instance *instance = driver_instance_of(host);
    const struct tree_node *node = ask_scalar(instance, config, key);
    struct error cause;
    return node && (option_parse(&option, node, value, &instance->io_host->arena, &cause) ||
                    driver_config_refuse(instance, node, &cause));
}

static bool get_text(struct plcvm_host *host, const struct plcvm_config *config, const char *key,
                     const char **value)
{
    struct driver_instance *instance = driver_instance_of(host);
    const struct tree_node *node = ask_scalar(instance, config, key);
    if (!node)
        return false;
    const char *copy = arena_format(&instance->io_host->arena, "%s", node->text);
    if (!copy)
        return driver_config_refuse(instance, node, &error_no_memory);
    *value = copy;
    return true;
}

static bool get_path(struct plcvm_host *host, const struct plcvm_config *config, const char *key,
                     const char **value)
{
    return get_option(host, config, key, (struct config_option){.kind = OPTION_PATH}, value);
}

static bool get_bool(struct plcvm_host *host, const struct plcvm_config *config, const char *key,
                     bool *value)
{
    return get_option(host, config, key, (struct config_option){.kind = OPTION_BOOL}, value);
}

/* Also accepts 0x, since devices' manuals give registers and identities in hexadecimal. */
static bool read_integer(const char *text, int64_t *value)
{
    struct literal_integer number = {0};
    const enum literal_status status =
        text_starts_with_name(text, "0x")
            ? literal_parse_digits(text + 2, strlen(text + 2), 16, &number.magnitude)
            : literal_parse_integer(text, strlen(text), &number);
    *value = (int64_t)literal_integer_bits(number);
    return status == LITERAL_OK && literal_integer_fits(number, sizeof *value, true);
}

static bool get_integer(struct plcvm_host *host, const struct plcvm_config *config, const char *key,
                        int64_t least, int64_t most, int64_t *value)
{
    const struct tree_node *node = ask_scalar(driver_instance_of(host), config, key);
    int64_t number = 0;
    if (!node)
        return false;
    if (!read_integer(node->text, &number) || number < least || number > most)
        return refuse(driver_instance_of(host), node,
                      "'%.64s' is not a whole number from %" PRId64 " to %" PRId64, node->text,
                      least, most);
    *value = number;
    return true;
}

static bool get_real(struct plcvm_host *host, const struct plcvm_config *config, const char *key,
                     double *value)
{
    const struct tree_node *node = ask_scalar(driver_instance_of(host), config, key);
    double number = 0;
    if (!node)
        return false;
    if (!real_text_parse(node->text, strlen(node->text), false, &number) || !isfinite(number))
        return refuse(driver_instance_of(host), node, "'%.64s' is not a number", node->text);
    *value = number;
    return true;
}

static bool get_duration(struct plcvm_host *host, const struct plcvm_config *config,
                         const char *key, int64_t least_ns, int64_t most_ns, int64_t *ns)
{
    const struct config_option option = {.kind = OPTION_DURATION, .min = least_ns, .max = most_ns};
    return get_option(host, config, key, option, ns);
}

static bool get_choice(struct plcvm_host *host, const struct plcvm_config *config, const char *key,
                       const char *const *choices, size_t *index)
{
    int choice = 0;
    if (!get_option(host, config, key,
                    (struct config_option){.kind = OPTION_CHOICE, .choices = choices}, &choice))
        return false;
    *index = (size_t)choice;
    return true;
}

static bool get_address(struct plcvm_host *host, const struct plcvm_config *config, const char *key,
                        struct plcvm_address *value)
{
    const struct tree_node *node = ask_scalar(driver_instance_of(host), config, key);
    struct error cause;
    return node && (address_parse(node->text, value, &cause) ||
                    driver_config_refuse(driver_instance_of(host), node, &cause));
}

static const struct plcvm_config *get_map(struct plcvm_host *host,
                                          const struct plcvm_config *config, const char *key)
{
    const struct tree_node *node = ask(driver_instance_of(host), config, key);
    if (!node || node->kind == TREE_MAP || node->kind == TREE_NULL)
        return driver_config_handle(node);
    refuse(driver_instance_of(host), node, "expected keys with values");
    return NULL;
}

static const struct plcvm_config *
get_item(struct plcvm_host *host, const struct plcvm_config *config, const char *key, size_t index)
{
    const struct tree_node *list = ask(driver_instance_of(host), config, key);
    if (!list || list->kind == TREE_NULL)
        return NULL;
    if (list->kind != TREE_LIST) {
        refuse(driver_instance_of(host), list,
               "expected a list, in [ ] or with '- ' before each item");
        return NULL;
    }
    struct list_item *item = &driver_instance_of(host)->driver_config->last;
    if (item->list != list || item->index > index)
        *item = (struct list_item){list, 0, list->first};
    for (; item->node && item->index < index; item->index++)
        item->node = item->node->next;
    return driver_config_handle(item->node);
}

/* Returns an unused key of the map that looks like a misspelling of the missing `key`, or NULL. */
static const char *find_misspelling(const struct driver_config *driver_config,
                                    const struct tree_node *map, const char *key)
{
    struct text_suggestion misspelling = {.wanted = key};
    for (const struct tree_node *node = map->first; node; node = node->next)
        if (!was_asked(driver_config, node))
            text_suggest(&misspelling, node->key->text);
    return misspelling.best;
}

PRINTF_LIKE(4)
static void reject(struct plcvm_host *host, const struct plcvm_config *config, const char *key,
                   const char *format, ...)
{
    struct driver_instance *instance = driver_instance_of(host);
    if (!instance->driver_config)
        return;
    /* A driver reports only text. Since errno was cleared before `create`, a shortage in errno is
     * one that the driver has met. */
    struct error cause = {.kind = error_kind_of_errno(errno)};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.message, sizeof cause.message, format, arguments);
    va_end(arguments);
    const struct tree_node *map = driver_config_node(config);
    const struct tree_node *node = key ? tree_find(map, key) : NULL;
    const bool is_absent = key && !node && map && map->kind == TREE_MAP;
    const char *misspelling =
        is_absent ? find_misspelling(instance->driver_config, map, key) : NULL;
    if (misspelling)
        error_append(&cause, "; is '%.64s' a slip for '%s'?", misspelling, key);
    driver_config_refuse(instance, node ? node : map, &cause);
}

static bool is_repeat(const struct driver_config *driver_config, const struct asked_key *asked)
{
    for (const struct asked_key *earlier = asked; earlier != driver_config->asked.items;) {
        earlier--;
        if (earlier->map->first == asked->map->first && strcmp(earlier->key, asked->key) == 0)
            return true;
    }
    return false;
}

static bool refuse_key(struct driver_instance *instance, const struct tree_node *map,
                       const struct tree_node *key)
{
    const struct driver_config *driver_config = instance->driver_config;
    struct name_choices choices = {.suggestion.wanted = key->text};
    for (uint32_t i = 0; i < driver_config->asked.count; i++) {
        const struct asked_key *asked = &driver_config->asked.items[i];
        if (asked->map->first == map->first && !is_repeat(driver_config, asked))
            name_choices_add(&choices, asked->key);
    }
    return refuse(instance, key, "unknown key '%.64s'; %s", key->text,
                  name_choices_advise(&choices, "keys"));
}

bool driver_config_check_keys(struct driver_instance *instance, const struct tree_node *node)
{
    for (const struct tree_node *child = node->first; child; child = child->next) {
        if (node->kind == TREE_MAP && !was_asked(instance->driver_config, child))
            return refuse_key(instance, node, child->key);
        if (!driver_config_check_keys(instance, child))
            return false;
    }
    return true;
}

void driver_config_free(struct driver_config *driver_config)
{
    io_map_free(&driver_config->io_map);
    free(driver_config->asked.items);
    number_map_free(&driver_config->found);
    arena_free(&driver_config->arena);
}

void driver_install_config_functions(struct plcvm_host *host)
{
    host->get_text = get_text;
    host->get_path = get_path;
    host->get_bool = get_bool;
    host->get_integer = get_integer;
    host->get_real = get_real;
    host->get_duration = get_duration;
    host->get_choice = get_choice;
    host->get_address = get_address;
    host->get_map = get_map;
    host->get_item = get_item;
    host->reject = reject;
}
