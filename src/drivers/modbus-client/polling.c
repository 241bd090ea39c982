#include "drivers/modbus-client/polling.h"

#include <stdio.h>
#include <string.h>

#include "drivers/common/entry.h"
#include "drivers/modbus-client/merge.h"

/* How long blocks are read one by one after a merged read has failed. A refusal may be temporary
 * and is cheap to meet again, whereas an ignored request costs a timeout. */
#define APART_IF_REFUSED_NS (60 * SECOND)
#define APART_IF_IGNORED_NS HOUR

static int64_t now(const struct device *device)
{
    return device->host->now(device->host);
}

static bool has_failed(const struct transfer *transfer)
{
    return transfer->health.state == BLOCK_FAILED;
}

/* Returns whether the unit leaves this block unanswered. Another request for it will probably cost
 * a timeout, so all other blocks go first. */
static bool is_ignored(const struct transfer *transfer)
{
    return has_failed(transfer) && transfer->health.is_unanswered;
}

/* Returns a block whose last request, if any, got a reply; or NULL. It prefers read blocks. */
static struct transfer *find_answered(const struct device *device)
{
    for (size_t i = 0; i < device->blocks.count; i++)
        if (!device->blocks.items[i].health.is_unanswered)
            return &device->blocks.items[i];
    return NULL;
}

/* Records a failed request. Returns false if the whole unit has failed, and true if only the block
 * has. */
static bool record_failure(struct device *device, struct transfer *transfer, struct wire_span span,
                           enum unit_outcome outcome, const char *cause)
{
    const struct modbus_unit *unit = &device->unit;
    char problem[HEALTH_PROBLEM_SIZE];
    snprintf(problem, sizeof problem, "%s %s %u to %u: %s",
             transfer->is_write ? "writing" : "reading", block_table_names[span.table],
             span.address, span.address + span.quantity - 1, cause);
    const bool was_unanswered = transfer->health.is_unanswered;
    if (outcome != UNIT_UNREACHABLE)
        transfer->health.is_unanswered = !unit_has_replied(outcome);
    if (unit_has_replied(outcome) ||
        (outcome != UNIT_UNREACHABLE && was_unanswered && find_answered(device))) {
        health_fail(&device->rules, transfer, problem);
        return true;
    }
    return device->host->fail(device->host, "%s unit %u, %s", unit->line->name, unit->id, problem);
}

static void record_success(const struct device *device, struct transfer *transfer)
{
    transfer->health.is_unanswered = false;
    health_succeed(&device->rules, transfer);
}

/* A block that is likely to fail again gets no retries, which would delay the others. */
static bool deserves_retries(const struct transfer *transfer)
{
    return !has_failed(transfer) && !transfer->health.is_unanswered;
}

static bool has_changed(const struct transfer *transfer)
{
    const struct plcvm_range *range = transfer->block.range;
    return memcmp(transfer->copy, range->data, range->size) != 0;
}

/* A failed block is written at once if its value changes, since a unit that refused one value may
 * accept another. */
static bool needs_writing(const struct device *device, const struct transfer *transfer)
{
    if (transfer->block.range->is_blank || is_ignored(transfer))
        return false;
    if (has_failed(transfer))
        return has_changed(transfer) || now(device) >= transfer->health.retry_ns;
    return !transfer->is_written || has_changed(transfer) ||
           (device->is_whole_poll && pace_needs_refresh(&device->pace, transfer->written_ns));
}

/* Writing goes on after a refusal, because the other outputs, which may be safe values, must still
 * reach the device. */
static bool write_block(struct device *device, struct transfer *transfer)
{
    transfer->is_written = true;
    transfer->written_ns = pace_cycle_ns(&device->pace);
    memcpy(transfer->copy, transfer->block.range->data, transfer->block.range->size);
    for (uint32_t first = 0; first < transfer->block.quantity; first += transfer->per_request) {
        struct query query = transfer_write_query(transfer, first);
        const enum unit_outcome outcome =
            unit_ask(&device->unit, &query, deserves_retries(transfer));
        if (outcome == UNIT_ANSWERED || (unit_has_replied(outcome) && !transfer->is_written))
            continue;
        transfer->is_written = false;
        if (!record_failure(device, transfer, transfer_span(transfer, first), outcome,
                            device->unit.problem))
            return false;
        if (!unit_has_replied(outcome))
            break;
    }
    if (transfer->is_written)
        record_success(device, transfer);
    return true;
}

static bool write_outputs(struct device *device)
{
    struct plcvm_host *host = device->host;
    const struct plcvm_snapshot snapshot = host->fetch(host);
    const bool has_new_state = snapshot.state != device->state;
    device->state = snapshot.state;
    bool is_delivered = true;
    for (size_t i = device->blocks.read_count; i < device->blocks.count; i++) {
        struct transfer *transfer = &device->blocks.items[i];
        if (has_new_state)
            transfer->health.retry_ns = 0;
        if (needs_writing(device, transfer) && !write_block(device, transfer))
            return false;
        is_delivered &= transfer->is_written || transfer->block.range->is_blank;
    }
    if (is_delivered)
        host->confirm(host, snapshot.sequence);
    return true;
}

/* Writes the outputs at once if the program's state has changed, so that safe outputs do not wait
 * for the end of a long poll. */
static bool follow_state(struct device *device)
{
    return !device->host->wait(device->host, NULL, 0, now(device)) || write_outputs(device);
}

/* Copies a block that has been read to its range, unless any of its values does not fit. */
static void deliver(struct device *device, struct transfer *transfer, bool fits)
{
    const struct block *block = &transfer->block;
    if (!fits || !device->host->fits(device->host, block->range, transfer->copy)) {
        record_failure(device, transfer,
                       (struct wire_span){block->table, block->address, block->quantity},
                       UNIT_REFUSED, "the value does not fit the variable");
        return;
    }
    memcpy(block->range->data, transfer->copy, block->range->size);
    record_success(device, transfer);
}

static bool read_block(struct device *device, struct transfer *transfer, bool may_retry)
{
    transfer->is_due = transfer->was_merged = false;
    bool fits = true;
    for (uint32_t first = 0; first < transfer->block.quantity; first += transfer->per_request) {
        if (!follow_state(device))
            return false;
        const struct wire_span span = transfer_span(transfer, first);
        struct query query = unit_read_query(span);
        const enum unit_outcome outcome =
            unit_ask(&device->unit, &query, may_retry && deserves_retries(transfer));
        if (outcome != UNIT_ANSWERED)
            return record_failure(device, transfer, span, outcome, device->unit.problem);
        fits &= block_decode(&transfer->block, transfer->copy, first,
                             query.reply + WIRE_READ_DATA_AT, 0, span.quantity);
    }
    deliver(device, transfer, fits);
    return true;
}

/* Reads the blocks of a failed merged read one by one, to find the one at fault. If all succeed,
 * the unit objects to the merging itself, which is then suspended. */
static bool read_apart(struct device *device, const struct merged_read *read,
                       enum unit_outcome outcome)
{
    const bool has_retried = outcome == UNIT_BUSY && read->is_proven;
    bool has_failed_block = false;
    struct transfer *transfer = read->first;
    for (size_t i = 0; i < read->count; i++, transfer = transfer->above) {
        if (!read_block(device, transfer, !has_retried))
            return false;
        has_failed_block |= has_failed(transfer);
    }
    if (has_failed_block || outcome == UNIT_BUSY)
        return true;
    const int64_t until_ns =
        now(device) + (outcome == UNIT_REFUSED ? APART_IF_REFUSED_NS : APART_IF_IGNORED_NS);
    transfer = read->first;
    for (size_t i = 0; i < read->count; i++, transfer = transfer->above)
        transfer->apart_until_ns = until_ns;
    return true;
}

/* If the unit has never answered this merged read, silence may only mean that it ignores such a
 * request, so the blocks are then read separately. */
static bool read_merged(struct device *device, const struct merged_read *read)
{
    if (!follow_state(device))
        return false;
    struct query query = unit_read_query(read->span);
    const enum unit_outcome outcome = unit_ask(&device->unit, &query, read->is_proven);
    if (outcome == UNIT_UNREACHABLE || (read->is_proven && !unit_has_replied(outcome)))
        return record_failure(device, read->first, read->span, outcome, device->unit.problem);
    if (outcome != UNIT_ANSWERED)
        return read_apart(device, read, outcome);
    struct transfer *transfer = read->first;
    for (size_t i = 0; i < read->count; i++, transfer = transfer->above) {
        const struct block *block = &transfer->block;
        transfer->is_due = false;
        transfer->was_merged = true;
        deliver(device, transfer,
                block_decode(block, transfer->copy, 0, query.reply + WIRE_READ_DATA_AT,
                             block->address - read->span.address, block->quantity));
    }
    return true;
}

static void mark_due_reads(const struct device *device)
{
    const int64_t now_ns = now(device);
    for (size_t i = 0; i < device->blocks.read_count; i++) {
        struct transfer *transfer = &device->blocks.items[i];
        transfer->is_due = has_failed(transfer)
                               ? !is_ignored(transfer) && now_ns >= transfer->health.retry_ns
                               : device->is_whole_poll;
    }
}

/* After a failure of the entry the blocks are not merged, so that one which the unit ignores can be
 * identified. */
static bool read_inputs(struct device *device)
{
    for (size_t i = 0; i < device->blocks.read_count; i++) {
        struct transfer *transfer = &device->blocks.items[i];
        if (!transfer->is_due)
            continue;
        const struct merged_read read = merge_around(&device->blocks, transfer, now(device));
        if (!(read.count > 1 && !device->is_recovering ? read_merged(device, &read)
                                                       : read_block(device, transfer, true)))
            return false;
    }
    return true;
}

/* Checks that the unit is there, by asking for a block other than the unanswered ones. A write
 * block is only read here, so that the writes keep their order. */
static bool check_presence(struct device *device)
{
    bool has_unanswered = false;
    for (size_t i = 0; i < device->blocks.count; i++)
        has_unanswered |= device->blocks.items[i].health.is_unanswered;
    struct transfer *transfer = find_answered(device);
    if (!has_unanswered || !transfer)
        return true;
    if (!transfer->is_write)
        return read_block(device, transfer, true);
    const struct wire_span span = {transfer->block.table, transfer->block.address, 1};
    struct query query = unit_read_query(span);
    const enum unit_outcome outcome = unit_ask(&device->unit, &query, true);
    return unit_has_replied(outcome) ||
           record_failure(device, transfer, span, outcome, device->unit.problem);
}

/* Returns the failed block whose next attempt comes first, or NULL. */
static struct transfer *next_retry(const struct device *device)
{
    struct transfer *next = NULL;
    for (size_t i = 0; i < device->blocks.count; i++) {
        struct transfer *transfer = &device->blocks.items[i];
        if (has_failed(transfer) && !transfer->block.range->is_blank &&
            (!next || transfer->health.retry_ns < next->health.retry_ns))
            next = transfer;
    }
    return next;
}

/* Retries at most one unanswered block in a poll, so that the other blocks never wait for more than
 * one timeout. */
static bool retry_ignored(struct device *device)
{
    struct transfer *transfer = next_retry(device);
    if (!transfer || !is_ignored(transfer) || now(device) < transfer->health.retry_ns)
        return true;
    if (transfer->is_write ? !write_block(device, transfer) || !write_outputs(device)
                           : !read_block(device, transfer, false))
        return false;
    health_publish(&device->blocks, &device->unit);
    return true;
}

/* The unit may have restarted, so all outputs are written again. */
void poll_reset(struct device *device)
{
    const bool has_tried_all = !find_answered(device);
    for (size_t i = 0; i < device->blocks.count; i++) {
        struct transfer *transfer = &device->blocks.items[i];
        transfer->is_written = false;
        transfer->health.retry_ns = 0;
        transfer->health.is_unanswered &= !has_tried_all;
    }
    device->unit.ignores_reads = false;
    device->pace.due_ns = now(device);
}

int64_t poll_due_ns(const struct device *device)
{
    const struct transfer *retry = next_retry(device);
    return retry && retry->health.retry_ns < device->pace.due_ns ? retry->health.retry_ns
                                                                 : device->pace.due_ns;
}

bool poll_run(struct device *device, bool has_new_state)
{
    const int64_t start_ns = now(device);
    device->is_whole_poll = has_new_state || start_ns >= device->pace.due_ns;
    pace_begin_cycle(&device->pace, start_ns);
    mark_due_reads(device);
    bool is_present = (!device->is_recovering || check_presence(device)) && write_outputs(device) &&
                      read_inputs(device);
    if (is_present) {
        health_publish(&device->blocks, &device->unit);
        is_present = retry_ignored(device);
    }
    device->is_recovering = !is_present;
    return is_present;
}
