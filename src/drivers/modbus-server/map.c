#include "drivers/modbus-server/map.h"

#include "drivers/common/entry.h"

static const struct block_config openplc_blocks[] = {
    {WIRE_COILS, .address = 0, .at = {'Q', 'X', 0}, .count = 8192},
    {WIRE_DISCRETE_INPUTS, .address = 0, .at = {'I', 'X', 0}, .count = 8192},
    {WIRE_INPUT_REGISTERS, .address = 0, .at = {'I', 'W', 0}, .count = 1024},
    {WIRE_HOLDING_REGISTERS, .address = 0, .at = {'Q', 'W', 0}, .count = 1024},
    {WIRE_HOLDING_REGISTERS, .address = 1024, .at = {'M', 'W', 0}, .count = 1024},
    {WIRE_HOLDING_REGISTERS, .address = 2048, .at = {'M', 'D', 0}, .count = 1024},
    {WIRE_HOLDING_REGISTERS, .address = 4096, .at = {'M', 'L', 0}, .count = 1024},
};

enum {
    OPENPLC_BLOCKS = sizeof openplc_blocks / sizeof *openplc_blocks
};

static bool add_block(struct served_map *map, const struct plcvm_config *where,
                      const struct block_config *wanted, bool read_only)
{
    struct plcvm_host *host = map->host;
    struct served_block *served = &map->blocks[map->count];
    served->read_only = read_only || map->read_only || !wire_is_writable(wanted->table);
    const unsigned access = served->read_only ? PLCVM_OBSERVE : PLCVM_OBSERVE | PLCVM_WRITE;
    if (!block_map(host, where, wanted, access, &served->block))
        return false;
    for (size_t i = 0; i < map->count; i++) {
        const struct block *earlier = &map->blocks[i].block;
        if (block_overlaps(earlier, &served->block)) {
            host->reject(host, where, "address", "%s %u to %u already show %s",
                         block_table_names[earlier->table], earlier->address,
                         earlier->address + earlier->quantity - 1, earlier->range->name);
            return false;
        }
    }
    map->count++;
    return true;
}

static bool add_configured(struct served_map *map, const struct plcvm_config *item,
                           enum block_order order)
{
    bool read_only = false;
    map->host->get_bool(map->host, item, "read_only", &read_only);
    struct block_config wanted;
    return block_get_config(map->host, item, order, &wanted) &&
           add_block(map, item, &wanted, read_only);
}

static bool add_openplc(struct served_map *map, const struct plcvm_config *config,
                        enum block_order order)
{
    for (size_t i = 0; i < OPENPLC_BLOCKS; i++) {
        struct block_config wanted = openplc_blocks[i];
        wanted.order = order;
        if (!add_block(map, config, &wanted, false))
            return false;
    }
    return true;
}

bool map_configure(struct plcvm_host *host, const struct plcvm_config *config,
                   struct served_map *map)
{
    int64_t unit = REQUEST_ANY_UNIT;
    host->get_integer(host, config, "unit", 0, UINT8_MAX, &unit);
    *map = (struct served_map){.host = host, .unit = (int)unit};
    host->get_bool(host, config, "read_only", &map->read_only);
    identity_configure(host, config, &map->identity);
    const enum block_order order = block_get_order(host, config, BLOCK_ABCD);

    const size_t count = entry_count_items(host, config, "map");
    map->blocks = entry_allocate(host, config, count ? count : OPENPLC_BLOCKS, sizeof *map->blocks);
    if (!map->blocks)
        return false;
    if (count == 0)
        return add_openplc(map, config, order);
    for (size_t i = 0; i < count; i++)
        if (!add_configured(map, host->get_item(host, config, "map", i), order))
            return false;
    return true;
}
