/* The Modbus client. An instance polls one unit: it writes the outputs, then reads the inputs. */
#include <inttypes.h>

#include "drivers/common/entry.h"
#include "drivers/modbus-client/merge.h"
#include "drivers/modbus-client/polling.h"

static void destroy(void *instance)
{
    struct device *device = instance;
    if (device->unit.line)
        line_leave(device->unit.line);
    transfers_free(&device->blocks);
    free(device);
}

static void *create(struct plcvm_host *host, const struct plcvm_config *config)
{
    struct device *device = entry_allocate(host, config, 1, sizeof *device);
    if (!device)
        return NULL;
    *device = (struct device){.host = host,
                              .rules = health_get_rules(host, config),
                              .pace = {.period_ns = 100 * MILLISECOND, .refresh_ns = SECOND}};
    host->get_duration(host, config, "poll", MILLISECOND, HOUR, &device->pace.period_ns);
    host->get_duration(host, config, "refresh", 0, HOUR, &device->pace.refresh_ns);
    if (unit_configure(host, config, &device->unit) &&
        transfers_configure(host, config, &device->blocks) &&
        merge_configure(host, config, &device->blocks))
        return device;
    destroy(device);
    return NULL;
}

/* This opens nothing, since the line is opened when it is first used. */
static bool begin_polling(void *instance)
{
    poll_reset(instance);
    return true;
}

static bool service(void *instance)
{
    struct device *device = instance;
    struct plcvm_host *host = device->host;
    struct modbus_unit *unit = &device->unit;
    const bool has_new_state = host->wait(host, NULL, 0, poll_due_ns(device));

    line_take(unit->line);
    const int64_t start_ns = host->now(host);
    const bool ok = poll_run(device, has_new_state);
    line_give(unit->line);

    if (ok && device->is_whole_poll)
        host->describe(host, "%s unit %u, last poll %.1f ms, %" PRIu64 " retries", unit->line->name,
                       unit->id, (double)(host->now(host) - start_ns) / MILLISECOND, unit->retried);
    return ok;
}

const struct plcvm_driver plcvm_driver = {
    .revision = PLCVM_DRIVER_REVISION,
    .name = "modbus-client",
    .create = create,
    .connect = begin_polling,
    .service = service,
    .destroy = destroy,
};
