#include "service/daemon/listing_order.h"

/* clang-format off */
static const char *const command_names[] = {
    "status", "vars", "get", "set", "hmi.schema.get", "hmi.values.get", "hmi.write", "force",
    "unforce", "start", "stop", "restart", "record", "reload", "events", "trace", "sequences",
    "pair", "debug.attach", "debug.detach", "debug.program", "debug.state", "debug.breakpoints",
    "debug.pause", "debug.resume", "debug.variables", "debug.evaluate", "debug.set", "tokens",
    "revoke", NULL,
};

static const char *const status_members[] = {
    "name", "state", "fault", "version", "pid", "config", "container", "engine", "engine_obstacle",
    "cpu_latency_held", "debugger", "mode", "memory_locked", "changes", "retain", "recorder", "web",
    "discovery", "io", "forces", "resources", "tasks", NULL,
};

static const char *const metric_groups[] = {
    "info", "state", "fault", "engine", "memory", "changes", "forces", "resources", "tasks", "io",
    "retain", "sequences", "channels", "web", NULL,
};

static const char *const event_kinds[] = {
    "fault", "breakpoint", "driver", "state", "reload", "write", "force", NULL,
};
/* clang-format on */

void listing_order_apply(struct command_registry *commands, struct status_registry *status,
                         struct event_log *events)
{
    commands->commands.order = command_names;
    status->members.order = status_members;
    status->metric_groups.order = metric_groups;
    /* This fixes the place of each kind's number in a cursor. */
    for (const char *const *name = event_kinds; *name; name++)
        event_log_register(events, *name);
}
