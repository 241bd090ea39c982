#include "drivers/modbus-client/merge.h"

#include "drivers/common/entry.h"

static int compare_addresses(const void *left, const void *right)
{
    const struct block *a = &(*(struct transfer *const *)left)->block;
    const struct block *b = &(*(struct transfer *const *)right)->block;
    if (a->table != b->table)
        return a->table < b->table ? -1 : 1;
    return (a->address > b->address) - (a->address < b->address);
}

bool merge_configure(struct plcvm_host *host, const struct plcvm_config *config,
                     const struct transfer_list *list)
{
    bool merges = true;
    host->get_bool(host, config, "merge", &merges);
    if (!merges)
        return true;
    const size_t count = list->read_count;
    struct transfer **sorted = entry_allocate(host, config, count, sizeof(struct transfer *));
    if (!sorted)
        return false;
    for (size_t i = 0; i < count; i++)
        sorted[i] = &list->items[i];
    qsort(sorted, count, sizeof(struct transfer *), compare_addresses);
    for (size_t i = 1; i < count; i++) {
        sorted[i]->below = sorted[i - 1];
        sorted[i - 1]->above = sorted[i];
    }
    free(sorted);
    return true;
}

static bool may_merge(const struct transfer *transfer, int64_t now_ns)
{
    return transfer && transfer->is_due && transfer->health.state != BLOCK_FAILED &&
           now_ns >= transfer->apart_until_ns;
}

/* Extends the read by a block that touches or overlaps its span, unless the request would get too
 * long. */
static bool extend(struct merged_read *read, const struct transfer *transfer, uint32_t most)
{
    const struct block *block = &transfer->block;
    struct wire_span *span = &read->span;
    const uint32_t span_end = span->address + span->quantity;
    const uint32_t block_end = block->address + block->quantity;
    const uint32_t first = block->address < span->address ? block->address : span->address;
    const uint32_t end = block_end > span_end ? block_end : span_end;
    if (block->table != span->table || block->address > span_end || block_end < span->address ||
        end - first > most)
        return false;
    *span = (struct wire_span){span->table, first, end - first};
    read->count++;
    read->is_proven &= transfer->was_merged;
    return true;
}

struct merged_read merge_around(const struct transfer_list *list, struct transfer *transfer,
                                int64_t now_ns)
{
    const struct block *block = &transfer->block;
    const uint32_t most = wire_holds_bits(block->table) ? list->max_bits : list->max_registers;
    struct merged_read read = {
        transfer, 1, {block->table, block->address, block->quantity}, transfer->was_merged};
    if (!may_merge(transfer, now_ns))
        return read;
    while (may_merge(read.first->below, now_ns) && extend(&read, read.first->below, most))
        read.first = read.first->below;
    while (may_merge(transfer->above, now_ns) && extend(&read, transfer->above, most))
        transfer = transfer->above;
    return read;
}
