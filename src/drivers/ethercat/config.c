#include "drivers/ethercat/config.h"

#include <net/if.h>
#include <stdlib.h>
#include <string.h>

#define SHORTEST_PERIOD_NS (EC_MILLISECOND / 10)
#define LONGEST_WATCHDOG_NS (6500 * EC_MILLISECOND) /* the register holds 16 bits of 100 us */
#define LONGEST_TIMEOUT_NS (60 * EC_SECOND)
#define REFUSE(host, ...) ((host)->reject(host, __VA_ARGS__), false)

static const struct side {
    const char *address_key;
    const char *size_key;
    char area;
    enum plcvm_access access;
} sides[EC_DIRECTIONS] = {
    [EC_OUTPUTS] = {"outputs", "output_bits", 'Q', PLCVM_OBSERVE},
    [EC_INPUTS] = {"inputs", "input_bits", 'I', PLCVM_FEED},
};

/* The default address of a module: the byte after the previous module. */
struct cursor {
    uint64_t next_byte[EC_DIRECTIONS];
};

static int64_t larger(int64_t left, int64_t right)
{
    return left > right ? left : right;
}

static bool read_times(struct ec_config *config, struct plcvm_host *host,
                       const struct plcvm_config *entry)
{
    struct ec_settings *settings = &config->settings;
    settings->period_ns = EC_MILLISECOND;
    settings->watchdog_ns = 100 * EC_MILLISECOND;
    host->get_duration(host, entry, "period", SHORTEST_PERIOD_NS, EC_SECOND, &settings->period_ns);
    host->get_duration(host, entry, "watchdog", EC_MILLISECOND, LONGEST_WATCHDOG_NS,
                       &settings->watchdog_ns);
    settings->timeout_ns =
        larger(100 * EC_MILLISECOND, EC_CYCLES_PER_WATCHDOG * settings->period_ns);
    host->get_duration(host, entry, "timeout", EC_MILLISECOND, LONGEST_TIMEOUT_NS,
                       &settings->timeout_ns);
    config->degraded_after_ns = settings->timeout_ns / 5;
    host->get_duration(host, entry, "degraded_after", EC_MICROSECOND, LONGEST_TIMEOUT_NS,
                       &config->degraded_after_ns);
    if (settings->watchdog_ns < EC_CYCLES_PER_WATCHDOG * settings->period_ns)
        return REFUSE(host, entry, "watchdog",
                      "the modules' watchdog (100ms unless set) must last at least %d periods",
                      EC_CYCLES_PER_WATCHDOG);
    if (config->degraded_after_ns > settings->timeout_ns)
        return REFUSE(host, entry, "degraded_after", "it cannot be longer than the timeout");
    return true;
}

static bool is_printable(const char *text)
{
    for (; *text != '\0'; text++)
        if (*text < ' ' || *text > '~')
            return false;
    return true;
}

static bool read_module(struct ec_module *module, struct plcvm_host *host,
                        const struct plcvm_config *item)
{
    const char *model = "";
    host->get_text(host, item, "model", &model);
    if (model[0] == '\0' || strlen(model) >= SII_NAME_SIZE || !is_printable(model))
        return REFUSE(host, item, "model",
                      "a module needs a model, as in {model: EL1008}, of up to %d ASCII characters",
                      SII_NAME_SIZE - 1);
    *module = ec_module_named(model);
    host->get_integer(host, item, "vendor", 0, UINT32_MAX, &module->vendor);
    host->get_integer(host, item, "product", 0, UINT32_MAX, &module->product);
    host->get_integer(host, item, "revision", 0, UINT32_MAX, &module->revision);
    for (enum ec_direction direction = 0; direction < EC_DIRECTIONS; direction++) {
        int64_t bits = module->bits[direction];
        host->get_integer(host, item, sides[direction].size_key, 0, 8 * EC_DATA_MAX, &bits);
        module->bits[direction] = (uint32_t)bits;
    }
    return true;
}

static uint64_t first_bit_of(struct plcvm_address address)
{
    static const char units[] = "BWDL";
    if (address.unit == 'X')
        return address.index;
    return (uint64_t)address.index * 8 << (strchr(units, address.unit) - units);
}

static bool map_module(struct ec_config *config, size_t index, enum ec_direction direction,
                       struct plcvm_host *host, const struct plcvm_config *item,
                       struct cursor *cursor)
{
    const struct side *side = &sides[direction];
    const struct ec_module *module = &config->modules[index];
    const uint32_t bits = module->bits[direction];
    struct plcvm_address address = {side->area, 'B', (uint32_t)cursor->next_byte[direction]};
    const bool is_placed = host->get_address(host, item, side->address_key, &address);
    if (bits == 0)
        return !is_placed || REFUSE(host, item, side->address_key,
                                    "%s is not known to have %s; give their size as %s",
                                    module->model, side->address_key, side->size_key);
    if (address.area != side->area)
        return REFUSE(host, item, side->address_key, "%s belong in %%%c", side->address_key,
                      side->area);
    const uint64_t first = first_bit_of(address);
    if (first + bits > UINT32_MAX)
        return REFUSE(host, item, side->address_key, "the address is too high");
    const uint32_t unit_bits = first % 8 == 0 && bits % 8 == 0 ? 8 : 1;
    address.unit = unit_bits == 8 ? 'B' : 'X';
    address.index = (uint32_t)(first / unit_bits);
    config->ranges[index][direction] =
        host->map_image(host, item, address, bits / unit_bits, side->access);
    cursor->next_byte[direction] = (first + bits + 7) / 8;
    return config->ranges[index][direction] != NULL;
}

static bool read_modules(struct ec_config *config, struct plcvm_host *host,
                         const struct plcvm_config *entry)
{
    size_t count = 0;
    while (count <= EC_MAX_MODULES && host->get_item(host, entry, "modules", count))
        count++;
    if (count == 0 || count > EC_MAX_MODULES)
        return REFUSE(host, entry, "modules",
                      "'modules' must list the chain from its coupler on, with 1 to %d modules",
                      EC_MAX_MODULES);
    config->modules = calloc(count, sizeof *config->modules);
    config->ranges = calloc(count, sizeof *config->ranges);
    if (!config->modules || !config->ranges)
        return REFUSE(host, entry, NULL, "out of memory");
    config->settings.modules = config->modules;
    config->settings.module_count = count;

    struct cursor cursor = {0};
    for (size_t i = 0; i < count; i++) {
        const struct plcvm_config *item = host->get_item(host, entry, "modules", i);
        if (!read_module(&config->modules[i], host, item) ||
            !map_module(config, i, EC_INPUTS, host, item, &cursor) ||
            !map_module(config, i, EC_OUTPUTS, host, item, &cursor))
            return false;
    }
    return true;
}

bool ec_config_read(struct ec_config *config, struct plcvm_host *host,
                    const struct plcvm_config *entry)
{
    *config = (struct ec_config){.adapter = ""};
    host->get_text(host, entry, "adapter", &config->adapter);
    if (config->adapter[0] == '\0' || strlen(config->adapter) >= IF_NAMESIZE)
        return REFUSE(host, entry, "adapter",
                      "'adapter' must be mock or name a network adapter, such as eth1");
    return read_times(config, host, entry) && read_modules(config, host, entry);
}

void ec_config_clear(struct ec_config *config)
{
    free(config->modules);
    free(config->ranges);
}
