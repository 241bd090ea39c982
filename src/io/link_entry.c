/* From an entry of `io:` to a link: the keys that all drivers share, then the driver's own. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "io/hub_parts.h"
#include "io/library.h"
#include "io/reading.h"

enum {
    NAME_LENGTH_MAX = 64
};

static const char *const reactions[] = {"fault", "warn", "ignore", NULL};
static const char *const stale_rules[] = {"hold", "zero", NULL};

const char *link_reaction_name(enum link_reaction reaction)
{
    return reactions[reaction];
}

static bool load_driver(struct link *link, const struct plcvm_config *entry,
                        const struct plcvm_driver *const *built_in)
{
    struct plcvm_host *host = &link->host;
    const char *name = NULL;
    const char *path = NULL;
    host->get_text(host, entry, "driver", &name);
    host->get_path(host, entry, "library", &path);
    if (!name && !path)
        host->reject(host, entry, "driver", "the key 'driver' is required");
    if (link->reading->has_failed || (!name && !path))
        return false;
    for (; !path && built_in && *built_in; built_in++)
        if (strcmp((*built_in)->name, name) == 0)
            link->driver = *built_in;
    struct error cause;
    if (!link->driver)
        link->driver = library_open(name, path, &link->library, &cause);
    if (!link->driver)
        reading_refuse(link, tree_find(reading_node(entry), path ? "library" : "driver"), &cause);
    else if (name && path && strcmp(name, link->driver->name) != 0)
        host->reject(host, entry, "driver", "the library holds the driver '%.64s'",
                     link->driver->name);
    return link->driver && !link->reading->has_failed;
}

static bool is_taken(const struct hub *hub, const char *name)
{
    for (uint32_t i = 0; i + 1 < hub->links.count; i++)
        if (text_same_name(hub->links.items[i]->host.entry_name, name))
            return true;
    return false;
}

static bool choose_name(struct link *link, const struct plcvm_config *entry)
{
    struct plcvm_host *host = &link->host;
    struct hub *hub = link->hub;
    const char *name = link->driver->name;
    if (!host->get_text(host, entry, "name", &name))
        for (unsigned number = 2; name && is_taken(hub, name); number++)
            name = arena_format(&hub->arena, "%s-%u", link->driver->name, number);
    if (!name)
        reading_refuse(link, reading_node(entry), &error_no_memory);
    else if (!*name || strlen(name) > NAME_LENGTH_MAX)
        host->reject(host, entry, "name", "expected 1 to %d bytes", NAME_LENGTH_MAX);
    else if (is_taken(hub, name))
        host->reject(host, entry, "name", "an earlier entry is called '%s'", name);
    host->entry_name = name;
    return !link->reading->has_failed;
}

static void read_common_keys(struct link *link, const struct plcvm_config *entry)
{
    struct plcvm_host *host = &link->host;
    struct link_settings *settings = &link->settings;
    const int64_t hour = 3600 * NS_PER_SECOND;
    size_t reaction = REACTION_WARN;
    size_t stale_rule = 0;
    host->get_choice(host, entry, "on_error", reactions, &reaction);
    host->get_choice(host, entry, "stale", stale_rules, &stale_rule);
    *settings = (struct link_settings){.on_error = (int)reaction,
                                       .zeroes_stale = stale_rule == 1,
                                       .backoff_min_ns = 100 * NS_PER_MS,
                                       .backoff_max_ns = 5 * NS_PER_SECOND,
                                       .hang_timeout_ns = 10 * NS_PER_SECOND};
    const bool has_min =
        host->get_duration(host, entry, "backoff_min", NS_PER_MS, hour, &settings->backoff_min_ns);
    host->get_duration(host, entry, "backoff_max", has_min ? settings->backoff_min_ns : NS_PER_MS,
                       hour, &settings->backoff_max_ns);
    if (settings->backoff_min_ns > settings->backoff_max_ns && has_min)
        settings->backoff_max_ns = settings->backoff_min_ns;
    else if (settings->backoff_min_ns > settings->backoff_max_ns)
        settings->backoff_min_ns = settings->backoff_max_ns;
    host->get_duration(host, entry, "hang_timeout", 10 * NS_PER_MS, hour,
                       &settings->hang_timeout_ns);
    reading_map_health(link);
}

static void read_entry(struct link *link, const struct hub_options *options)
{
    const struct plcvm_config *entry = reading_config(link->reading->entry);
    struct plcvm_host *host = &link->host;
    errno = 0; /* `reject` takes an error's kind from it */
    if (!load_driver(link, entry, options->built_in) || !choose_name(link, entry))
        return;
    read_common_keys(link, entry);
    if (link->reading->has_failed)
        return;
    errno = 0;
    link->instance = link->driver->create(host, entry);
    if (!link->instance && error_kind_of_errno(errno) == ERROR_SHORTAGE)
        host->reject(host, entry, NULL, "the driver refused its entry: %s", strerror(errno));
    else if (!link->instance)
        host->reject(host, entry, NULL, "the driver refused its entry, and gave no reason");
    reading_check_keys(link, link->reading->entry);
}

bool link_create(struct hub *hub, const struct tree_node *entry, const struct hub_options *options,
                 const struct program *program, struct error *error)
{
    struct link *link = arena_allocate(&hub->arena, 1, sizeof *link);
    const char *instance_name = arena_format(&hub->arena, "%s", options->instance_name);
    if (!link || !instance_name || !vector_push(&hub->links, link))
        return error_out_of_memory(error);
    link->hub = hub;
    link->index = hub->links.count - 1;
    link->wake_event = -1;
    hub_init_mutex(&link->mutex);
    link->host.revision = PLCVM_DRIVER_REVISION;
    link->host.instance_name = instance_name;
    link_offer_getters(&link->host);
    link_offer_mapping(&link->host);
    link_offer_text(&link->host);
    link_offer_exchange(&link->host);
    link_offer_writing(&link->host);
    link_offer_health(&link->host);
    link_offer_waiting(&link->host);

    struct reading reading = {.entry = entry, .program = program, .error = error};
    link->reading = &reading;
    read_entry(link, options);
    link->reading = NULL;
    reading_free(&reading);
    return !reading.has_failed;
}

void link_destroy(struct link *link)
{
    if (link->instance)
        link->driver->destroy(link->instance);
    library_close(link->library);
    if (link->wake_event >= 0)
        close(link->wake_event);
    pthread_mutex_destroy(&link->mutex);
    free(link->mappings.items);
    free(link->descriptors.items);
}
