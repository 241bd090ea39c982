#include "drivers/mqtt/mesh_map.h"

#include <stdio.h>
#include <string.h>

#include "drivers/common/entry.h"
#include "drivers/mqtt/broker_settings.h"

#define NODE_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_."
#define NODE_RULE "a node's name has 1 to 63 letters, digits, '-', '_' and '.'"
#define RENAMING " as "

static bool is_node(const char *text, size_t length)
{
    return length > 0 && length < MESH_NODE_SIZE && strspn(text, NODE_CHARACTERS) >= length;
}

static bool configure_node(struct mesh_map *map, struct plcvm_host *host,
                           const struct plcvm_config *config)
{
    map->node = host->instance_name;
    map->prefix = "plcvm/mesh";
    host->get_text(host, config, "node", &map->node);
    broker_settings_get_topic(host, config, "prefix", &map->prefix);
    if (!is_node(map->node, strlen(map->node))) {
        host->reject(host, config, "node", "'%.64s' will not do as 'node': " NODE_RULE, map->node);
        return false;
    }
    if (strlen(map->prefix) >= MESH_TOPIC_SIZE - MESH_NODE_SIZE) {
        host->reject(host, config, "prefix", "'prefix' has more than %d bytes",
                     MESH_TOPIC_SIZE - MESH_NODE_SIZE - 1);
        return false;
    }
    snprintf(map->topic, sizeof map->topic, "%s/%s", map->prefix, map->node);
    return true;
}

/* Reads an item of `publish:`, which is VARIABLE or VARIABLE as NAME. */
static bool add_export(struct mesh_map *map, struct plcvm_host *host,
                       const struct plcvm_config *item)
{
    const char *text = NULL;
    if (!host->get_text(host, item, NULL, &text)) {
        host->reject(host, item, NULL, "expected the name of a variable");
        return false;
    }
    const char *renaming = strstr(text, RENAMING);
    const char *name = renaming ? renaming + strlen(RENAMING) : text;
    if (!*name || (renaming && strchr(name, ' '))) {
        host->reject(host, item, NULL, "expected VARIABLE, or VARIABLE as NAME");
        return false;
    }
    for (size_t i = 0; i < map->export_count; i++)
        if (strcasecmp(map->exports[i].name, name) == 0)
            host->reject(host, item, NULL, "'%s' is published twice", name);

    const size_t length = renaming ? (size_t)(renaming - text) : strlen(text);
    char *variable = entry_allocate(host, item, length + 1, 1);
    if (!variable)
        return false;
    snprintf(variable, length + 1, "%s", text);
    struct plcvm_range *range = host->map_dated(host, item, variable);
    free(variable);
    uint8_t *sent = range ? entry_allocate(host, item, range->size, 1) : NULL;
    map->exports[map->export_count++] = (struct mesh_export){name, range, sent};
    return sent != NULL;
}

static struct mesh_source *source_named(struct mesh_map *map, const char *node, size_t length)
{
    struct mesh_source wanted = {0};
    memcpy(wanted.node, node, length);
    for (size_t i = 0; i < map->source_count; i++)
        if (strcmp(map->sources[i].node, wanted.node) == 0)
            return &map->sources[i];
    snprintf(wanted.topic, sizeof wanted.topic, "%s/%s", map->prefix, wanted.node);
    map->sources[map->source_count] = wanted;
    return &map->sources[map->source_count++];
}

static bool add_import(struct mesh_map *map, struct plcvm_host *host,
                       const struct plcvm_config *item)
{
    const char *from = NULL;
    const char *to = NULL;
    host->get_text(host, item, "from", &from);
    host->get_text(host, item, "to", &to);
    if (!from || !to) {
        host->reject(host, item, NULL, "a subscription needs 'from' and 'to'");
        return false;
    }
    const char *colon = strchr(from, ':');
    if (!colon || !colon[1] || !is_node(from, (size_t)(colon - from))) {
        host->reject(host, item, "from", "expected NODE:NAME, where " NODE_RULE);
        return false;
    }
    struct mesh_import *import = &map->imports[map->import_count++];
    *import = (struct mesh_import){.source = source_named(map, from, (size_t)(colon - from)),
                                   .name = colon + 1,
                                   .range = host->map_variable(host, item, to, PLCVM_FEED),
                                   .max_age_ns = map->timeouts.max_age_ns};
    if (strcmp(import->source->node, map->node) == 0)
        host->reject(host, item, "from", "%s is this node itself", map->node);
    const char *name = NULL;
    if (host->get_text(host, item, "quality", &name))
        import->quality = host->map_quality(host, item, name, MESH_BROKER_DOWN);
    if (host->get_text(host, item, "age", &name))
        import->age = host->map_age(host, item, name);
    host->get_duration(host, item, "max_age", MILLISECOND, HOUR, &import->max_age_ns);
    import->value = import->range ? entry_allocate(host, item, import->range->size, 1) : NULL;
    return import->value != NULL;
}

bool mesh_map_configure(struct mesh_map *map, struct plcvm_host *host,
                        const struct plcvm_config *config)
{
    struct mesh_timeouts *timeouts = &map->timeouts;
    timeouts->max_age_ns = SECOND;
    host->get_duration(host, config, "max_age", MILLISECOND, HOUR, &timeouts->max_age_ns);
    timeouts->lost_after_ns = 5 * timeouts->max_age_ns;
    host->get_duration(host, config, "lost_after", timeouts->max_age_ns, 5 * HOUR,
                       &timeouts->lost_after_ns);

    const size_t exports = entry_count_items(host, config, "publish");
    const size_t imports = entry_count_items(host, config, "subscribe");
    map->exports = entry_allocate(host, config, exports, sizeof *map->exports);
    map->imports = entry_allocate(host, config, imports, sizeof *map->imports);
    map->sources = entry_allocate(host, config, imports, sizeof *map->sources);
    bool ok = map->exports && map->imports && map->sources && configure_node(map, host, config);
    for (size_t i = 0; ok && i < exports; i++)
        ok = add_export(map, host, host->get_item(host, config, "publish", i));
    for (size_t i = 0; ok && i < imports; i++)
        ok = add_import(map, host, host->get_item(host, config, "subscribe", i));
    return ok;
}

void mesh_map_free(struct mesh_map *map)
{
    for (size_t i = 0; i < map->export_count; i++)
        free(map->exports[i].sent);
    for (size_t i = 0; i < map->import_count; i++)
        free(map->imports[i].value);
    free(map->exports);
    free(map->imports);
    free(map->sources);
}
