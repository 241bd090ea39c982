#include "io/unused_settings.h"

#include <stdlib.h>
#include <string.h>

#include "io/atlas.h"
#include "io/hub_parts.h"

/* Keys of the shipped drivers that apply only to the items of one list. A driver itself refuses
 * keys that contradict each other. */
static const struct list_key {
    const char *driver;
    const char *key;
    const char *list;
} list_keys[] = {
    {"mesh", "lost_after", "subscribe"},
    {"modbus-client", "refresh", "write"},
    {"mqtt", "interval", "publish"},
    {"mqtt", "refresh", "publish"},
};

struct search {
    const struct hub *hub;
    const struct warning_sink *sink;
    struct atlas atlas;
    struct extent *places; /* for each of the hub's mappings; a variable's is its address */
};

static bool bind_variables(struct search *search, struct error *error)
{
    const struct settings *bindings = &search->hub->bindings;
    for (uint32_t i = 0; i < bindings->list.count; i++)
        if (!atlas_bind(&search->atlas, bindings->list.items[i].name, bindings->list.items[i].value,
                        error))
            return false;
    return true;
}

static bool locate_mappings(struct search *search, struct error *error)
{
    for (uint32_t i = 0; i < search->hub->mappings.count; i++) {
        const struct mapping *mapping = search->hub->mappings.items[i];
        struct target target = {.extent = mapping->extent};
        if (mapping->type != PROGRAM_NONE &&
            !atlas_find(&search->atlas, mapping->range.name, &target, error))
            return false;
        search->places[i] = target.extent;
    }
    return true;
}

static bool is_mapped(const struct search *search, struct extent extent, unsigned access)
{
    for (uint32_t i = 0; i < search->hub->mappings.count; i++)
        if (search->hub->mappings.items[i]->access & access &&
            extents_meet(search->places[i], extent))
            return true;
    return false;
}

/* Warns of each setting whose address no driver has mapped with some of that access. */
static bool check_settings(const struct search *search, const struct settings *settings,
                           const char *section, unsigned access, const char *verb,
                           struct error *error)
{
    for (uint32_t i = 0; i < settings->list.count; i++) {
        const struct setting *setting = &settings->list.items[i];
        struct target target;
        if (!atlas_find(&search->atlas, setting->name, &target, error))
            return false;
        if (!is_mapped(search, target.extent, access))
            warning_sink_add(search->sink, setting->where,
                             "%s.%.128s has no effect: no entry of io %s", section, setting->name,
                             verb);
    }
    return true;
}

static bool feeds_inputs(const struct link *link)
{
    for (uint32_t i = 0; i < link->mappings.count; i++)
        if (link->mappings.items[i]->access == PLCVM_FEED &&
            link->mappings.items[i] != link->health_mapping)
            return true;
    return false;
}

static void check_list_key(const struct search *search, const struct link *link,
                           const struct tree_node *entry, const struct list_key *rule)
{
    const struct tree_node *value = tree_find(entry, rule->key);
    const struct tree_node *list = tree_find(entry, rule->list);
    if (value && !(list && list->first) && strcmp(link->driver->name, rule->driver) == 0)
        warning_sink_add(search->sink, value->key->place,
                         "io %s: %s has no effect: there is nothing under %s",
                         link->host.entry_name, rule->key, rule->list);
}

/* Each entry has made one link, in the same order. */
static void check_entries(const struct search *search, const struct tree_node *entries)
{
    const struct tree_node *entry = entries ? entries->first : NULL;
    for (uint32_t i = 0; entry && i < search->hub->links.count; i++, entry = entry->next) {
        const struct link *link = search->hub->links.items[i];
        const struct tree_node *stale = tree_find(entry, "stale");
        if (stale && !feeds_inputs(link))
            warning_sink_add(search->sink, stale->key->place,
                             "io %s: stale has no effect: this entry feeds no inputs",
                             link->host.entry_name);
        for (size_t n = 0; n < COUNT_OF(list_keys); n++)
            check_list_key(search, link, entry, &list_keys[n]);
    }
}

bool unused_settings_find(const struct hub *hub, const struct tree_node *entries,
                          const struct program *program, const struct warning_sink *sink,
                          struct error *error)
{
    struct search search = {.hub = hub, .sink = sink};
    check_entries(&search, entries);
    if (hub->bindings.list.count == 0 && hub->safe_outputs.list.count == 0)
        return true;
    search.places = calloc((size_t)hub->mappings.count + 1, sizeof *search.places);
    if (!search.places)
        return error_out_of_memory(error);
    const bool searched =
        atlas_init(&search.atlas, program, error) && bind_variables(&search, error) &&
        locate_mappings(&search, error) &&
        check_settings(&search, &hub->bindings, "bindings",
                       PLCVM_FEED | PLCVM_OBSERVE | PLCVM_WRITE, "has that address", error) &&
        check_settings(&search, &hub->safe_outputs, "safe_outputs", PLCVM_OBSERVE,
                       "sends that output", error);
    atlas_free(&search.atlas);
    free(search.places);
    return searched;
}
