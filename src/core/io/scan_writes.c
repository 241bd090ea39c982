/* Applies the writes that drivers have queued, and retires each once every resource has it. */
#include <string.h>

#include "core/io/scan_parts.h"

/* Copies a write to io_host.image, so that observers see it. Outputs that the program has are left
 * to the commit, because a value that the round overwrites must never reach a device. */
static void show_write(const struct hook_call *call, const struct write_slot *slot)
{
    const struct mapping *mapping = slot->mapping;
    const uint32_t at = mapping->image_at + bit_range_bit(mapping->bits, slot->bits.first) / 8;
    const uint32_t size = bit_range_size(slot->bits);
    uint8_t *image = call->io_host->image + at;
    const uint8_t *program_outputs = call->plan->program_outputs + at;
    uint8_t written[WRITE_SLOT_BYTES];
    memcpy(written, image, size);
    bit_range_overlay(slot->bits, written, slot->bits, slot->bytes);
    for (uint32_t i = 0; i < size; i++)
        image[i] = (uint8_t)((image[i] & program_outputs[i]) | (written[i] & ~program_outputs[i]));
}

/* Returns the bits of program memory that a write changes through a copy. */
static struct bit_range written_bits(const struct io_copy *copy, struct bit_range written)
{
    const struct bit_range memory = io_copy_memory(copy);
    const struct bit_range common = bit_range_common(copy->bits, written);
    if (copy->kind != IO_COPY_BYTES)
        return memory;
    return (struct bit_range){memory.first + common.first - copy->bits.first, common.count};
}

static bool is_for_resource(const struct hook_call *call, const struct write_slot *slot,
                            const struct io_copy *copy)
{
    return copy->home == call->resource && bit_ranges_meet(copy->bits, slot->bits);
}

/* While another thread is reading or filling the retained values, all of an instance's writes wait
 * if any of them would change one. Writes that were submitted together thus still arrive together,
 * and in order. */
static bool must_wait(const struct hook_call *call, struct write_ring *ring, uint32_t head)
{
    const struct retained *retained = &call->plan->application->retained;
    for (uint32_t at = atomic_load(&ring->retired); retained->is_reserved && at != head; at++) {
        const struct write_slot *slot = write_ring_slot(ring, at);
        const struct io_copy_slice slice = call->plan->slices[slot->mapping->index];
        for (uint32_t i = slice.first; i < slice.first + slice.count; i++) {
            const struct io_copy *copy = &call->plan->copies.list.items[i];
            if (is_for_resource(call, slot, copy) &&
                retained_covers(retained, call->resource, written_bits(copy, slot->bits)))
                return true;
        }
    }
    return false;
}

/* Returns the end of the writes that may be applied now. While rounds run, a write from
 * `write_at_publish` waits for the fed values that belong with it. A resource that has halted alone
 * latches none, so it takes only what a running one has admitted. */
static uint32_t released_head(const struct hook_call *call, struct driver_instance *instance)
{
    const struct write_ring *ring = &instance->writes;
    const uint32_t head = atomic_load(&ring->head);
    if (ring->admitted != head && is_halted_alone(call->io_host, call->resource))
        return ring->admitted;
    if (ring->admitted == head || instance->fed.size == 0 ||
        scheduler_state(call->scheduler) != SCHEDULER_RUNNING)
        return head;
    uint64_t publication = 0;
    memcpy(&publication, triple_buffer_front(&instance->fed), sizeof publication);
    uint32_t at = ring->admitted;
    while (at != head && write_ring_slot(ring, at)->publication <= publication)
        at++;
    return at;
}

void scan_latch_writes(const struct hook_call *call, struct driver_instance *instance)
{
    struct write_ring *ring = &instance->writes;
    const uint32_t head = released_head(call, instance);
    if (must_wait(call, ring, head))
        return;
    uint32_t next_group = atomic_load(&ring->retired);
    for (uint32_t at = next_group; at != head; at++) {
        struct write_slot *slot = write_ring_slot(ring, at);
        if (at == next_group)
            incoming_checks_check_write(call->plan, ring, at, scheduler_memory(call->scheduler),
                                        call->resource);
        next_group = slot->group_end;
        if (at == ring->admitted && !slot->is_refused)
            show_write(call, slot);
        ring->admitted += at == ring->admitted;
        if (slot->latched & 1U << call->resource || atomic_load(&slot->is_done))
            continue;
        const struct io_copy_slice slice = call->plan->slices[slot->mapping->index];
        for (uint32_t i = slice.first; i < slice.first + slice.count; i++) {
            const struct io_copy *copy = &call->plan->copies.list.items[i];
            if (!is_for_resource(call, slot, copy))
                continue;
            /* The slot is marked only now, because an online change may yet move the variable to
             * this resource. */
            slot->latched |= (uint16_t)(1U << call->resource);
            if (slot->is_refused)
                continue;
            io_copy_store(copy, call->scheduler, slot->bits, slot->bytes);
            application_keep_write(call->plan->application, call->resource,
                                   written_bits(copy, slot->bits));
        }
    }
}

/* Returns whether every resource that has to apply the write has committed it. */
static bool is_committed_everywhere(const struct io_plan *plan, const struct write_slot *slot)
{
    const struct io_copy_slice slice = plan->slices[slot->mapping->index];
    for (uint32_t i = slice.first; i < slice.first + slice.count; i++) {
        const struct io_copy *copy = &plan->copies.list.items[i];
        if (!(slot->committed & 1U << copy->home) && bit_ranges_meet(copy->bits, slot->bits))
            return false;
    }
    return true;
}

void scan_retire_writes(const struct hook_call *call, struct write_ring *ring)
{
    uint32_t retired = atomic_load(&ring->retired);
    if (retired == ring->admitted)
        return;
    for (uint32_t at = retired; at != ring->admitted; at++) {
        struct write_slot *slot = write_ring_slot(ring, at);
        slot->committed |= (uint16_t)(slot->latched & 1U << call->resource);
        if (is_committed_everywhere(call->plan, slot))
            atomic_store(&slot->is_done, true);
        if (at == retired && atomic_load(&slot->is_done))
            retired++;
    }
    atomic_store(&ring->retired, retired);
}
