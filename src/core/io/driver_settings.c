/* Reads the keys of an `io:` entry that every driver has: `on_error`, `stale`, the backoff and the
 * hang timeout. */
#include "core/io/driver_config.h"
#include "core/io/io_host_parts.h"

static const char *const reactions[] = {"fault", "warn", "ignore", NULL};
static const char *const stale_rules[] = {"hold", "zero", NULL};

const char *driver_reaction_name(enum driver_reaction reaction)
{
    return reactions[reaction];
}

void driver_settings_read(struct driver_instance *instance, const struct plcvm_config *entry)
{
    struct plcvm_host *host = &instance->host;
    struct driver_settings *settings = &instance->settings;
    const int64_t hour = 3600 * NS_PER_SECOND;
    size_t reaction = REACTION_WARN;
    size_t stale_rule = 0;
    host->get_choice(host, entry, "on_error", reactions, &reaction);
    host->get_choice(host, entry, "stale", stale_rules, &stale_rule);
    *settings = (struct driver_settings){.on_error = (int)reaction,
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
    driver_config_map_health(instance);
}
