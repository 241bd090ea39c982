#include "drivers/modbus-client/transfer.h"

#include <string.h>

#include "drivers/common/entry.h"

/* The entry's settings that apply to all its blocks. */
struct defaults {
    enum block_order order;
    int64_t max_bits;
    int64_t max_registers;
};

static uint32_t least(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static uint32_t request_limit(const struct block *block, const struct defaults *defaults,
                              bool writing)
{
    if (wire_holds_bits(block->table))
        return least((uint32_t)defaults->max_bits,
                     writing ? WIRE_MAX_WRITE_BITS : WIRE_MAX_READ_BITS);
    const uint32_t most = least((uint32_t)defaults->max_registers,
                                writing ? WIRE_MAX_WRITE_REGISTERS : WIRE_MAX_READ_REGISTERS);
    /* Only a text may be split, and only if no request can hold it. */
    if (block_holds_text(block) && block->per_value > most)
        return most;
    return most - most % block->per_value;
}

static bool configure_writing(struct plcvm_host *host, const struct plcvm_config *item,
                              struct transfer *transfer)
{
    const struct block *block = &transfer->block;
    transfer->single = block->quantity == 1;
    host->get_bool(host, item, "single", &transfer->single);
    if (!wire_is_writable(block->table)) {
        host->reject(host, item, "table", "%s cannot be written", block_table_names[block->table]);
        return false;
    }
    if (transfer->single)
        transfer->per_request = 1;
    return true;
}

static bool configure_one(struct plcvm_host *host, const struct plcvm_config *item,
                          const struct defaults *defaults, bool writing, struct transfer *transfer)
{
    struct block_config config;
    if (!block_get_config(host, item, defaults->order, &config) ||
        !block_map(host, item, &config, writing ? PLCVM_OBSERVE : PLCVM_FEED, &transfer->block))
        return false;
    transfer->per_request = request_limit(&transfer->block, defaults, writing);
    if (transfer->per_request == 0) {
        host->reject(host, item, NULL, "%s takes %u registers, which is more than 'max_registers'",
                     transfer->block.range->name, transfer->block.per_value);
        return false;
    }
    transfer->is_write = writing;
    transfer->copy = entry_allocate(host, item, transfer->block.range->size, 1);
    return transfer->copy && health_configure(host, item, &transfer->health) &&
           (!writing || configure_writing(host, item, transfer));
}

static bool configure_list(struct plcvm_host *host, const struct plcvm_config *config,
                           const struct defaults *defaults, bool writing, struct transfer *items)
{
    const char *key = writing ? "write" : "read";
    const struct plcvm_config *item = NULL;
    for (size_t i = 0; (item = host->get_item(host, config, key, i)); i++) {
        if (!configure_one(host, item, defaults, writing, &items[i]))
            return false;
        for (size_t earlier = 0; writing && earlier < i; earlier++)
            if (block_overlaps(&items[earlier].block, &items[i].block))
                host->reject(host, item, "address", "%s is already written there",
                             items[earlier].block.range->name);
    }
    return true;
}

bool transfers_configure(struct plcvm_host *host, const struct plcvm_config *config,
                         struct transfer_list *list)
{
    struct defaults defaults = {block_get_order(host, config, BLOCK_ABCD), WIRE_MAX_READ_BITS,
                                WIRE_MAX_READ_REGISTERS};
    host->get_integer(host, config, "max_bits", 1, WIRE_MAX_READ_BITS, &defaults.max_bits);
    host->get_integer(host, config, "max_registers", 1, WIRE_MAX_READ_REGISTERS,
                      &defaults.max_registers);
    const size_t reads = entry_count_items(host, config, "read");
    const size_t count = reads + entry_count_items(host, config, "write");
    if (count == 0) {
        host->reject(host, config, NULL, "modbus-client needs a block under 'read' or 'write'");
        return false;
    }
    struct transfer *items = entry_allocate(host, config, count, sizeof *items);
    if (!items)
        return false;
    *list = (struct transfer_list){items, count, reads, (uint32_t)defaults.max_bits,
                                   (uint32_t)defaults.max_registers};
    return configure_list(host, config, &defaults, false, items) &&
           configure_list(host, config, &defaults, true, items + reads);
}

void transfers_free(struct transfer_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i].copy);
    free(list->items);
}

struct wire_span transfer_span(const struct transfer *transfer, uint32_t first)
{
    const struct block *block = &transfer->block;
    return (struct wire_span){block->table, block->address + first,
                              least(transfer->per_request, block->quantity - first)};
}

struct query transfer_write_query(const struct transfer *transfer, uint32_t first)
{
    const struct wire_span span = transfer_span(transfer, first);
    const bool coils = span.table == WIRE_COILS;
    struct query query = {.request = {coils ? WIRE_WRITE_COILS : WIRE_WRITE_REGISTERS},
                          .request_size = WIRE_SHORT_PDU,
                          .reply_size = WIRE_SHORT_PDU};
    uint8_t *data = query.request + WIRE_WRITE_DATA_AT;
    wire_store(query.request + WIRE_ADDRESS_AT, span.address);
    block_encode(&transfer->block, transfer->copy, first, data, 0, span.quantity);
    if (transfer->single) {
        query.request[0] = coils ? WIRE_WRITE_COIL : WIRE_WRITE_REGISTER;
        wire_store(query.request + WIRE_QUANTITY_AT,
                   coils ? (size_t)data[0] * WIRE_COIL_ON : wire_load(data));
    } else {
        const size_t size = wire_data_size(span.table, span.quantity);
        wire_store(query.request + WIRE_QUANTITY_AT, span.quantity);
        query.request[WIRE_WRITE_SIZE_AT] = (uint8_t)size;
        query.request_size = WIRE_WRITE_DATA_AT + size;
    }
    return query;
}
