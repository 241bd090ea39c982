/* Hands the results of a round to the drivers that observe them. */
#include <string.h>

#include "core/io/scan_parts.h"

void scan_load_observed(const struct hook_call *call, unsigned parts)
{
    const uint8_t *memory = scheduler_memory(call->scheduler);
    for (uint32_t i = 0; i < call->io_host->mappings.count; i++) {
        const struct mapping *mapping = call->io_host->mappings.items[i];
        const struct io_copy_slice slice = call->plan->slices[i];
        for (uint32_t at = 0; mapping->access & PLCVM_OBSERVE && at < slice.count; at++) {
            const struct io_copy *copy = &call->plan->copies.list.items[slice.first + at];
            if (copy->users & 1U << call->resource &&
                parts & (copy->is_output ? OBSERVED_OUTPUTS : OBSERVED_OTHERS))
                io_copy_load(copy, memory, mapping->bits, call->io_host->image + mapping->image_at);
        }
    }
}

/* Until a resource has ended its first round, observers go on seeing its values from before the
 * start. Its initial values are mostly zeros that the round is about to replace. */
static void show_earlier_values(const struct io_plan *plan, const struct mapping *mapping,
                                uint8_t *bytes)
{
    const struct io_host *io_host = plan->io_host;
    const struct io_copy_slice slice = plan->slices[mapping->index];
    for (uint32_t i = slice.first; i < slice.first + slice.count; i++) {
        const struct io_copy *copy = &plan->copies.list.items[i];
        const struct bit_range common = bit_range_common(copy->bits, mapping->bits);
        const uint32_t bit = bit_range_bit(mapping->bits, common.first);
        if (!copy->is_output && !(copy->users & ~io_host->resources_starting))
            bits_copy(bytes, bit, io_host->earlier_image + mapping->image_at, bit, common.count);
    }
}

/* Fills a buffer with the values that an instance observes. Forces are applied to the buffer and
 * not to the image, so that an address which the program lacks gets its old value back at the
 * release. */
static void fill_observed(const struct io_plan *plan, const struct force_table *forces,
                          const struct driver_instance *instance, uint8_t *bytes)
{
    const struct io_host *io_host = plan->io_host;
    memcpy(bytes, &io_host->stamp, sizeof io_host->stamp);
    for (uint32_t i = 0; i < instance->mappings.count; i++) {
        const struct mapping *mapping = instance->mappings.items[i];
        if (!(mapping->access & PLCVM_OBSERVE))
            continue;
        memcpy(bytes + mapping->buffer_at, io_host->image + mapping->image_at,
               bit_range_size(mapping->bits));
        if (mapping->is_dated)
            memcpy(bytes + mapping_trailer_at(mapping), &mapping->timestamp,
                   sizeof mapping->timestamp);
        if (io_host->resources_starting && io_bit_area(mapping->bits.first) != IMAGE_INPUTS)
            show_earlier_values(plan, mapping, bytes + mapping->buffer_at);
        for (uint32_t at = 0; at < forces->list.count; at++)
            bit_range_overlay(mapping->bits, bytes + mapping->buffer_at,
                              forces->list.items[at].bits, forces->list.items[at].bytes);
        if (io_host->resources_halted || io_host->resources_rejoining)
            resource_halts_overlay(plan, mapping, bytes + mapping->buffer_at);
    }
}

void scan_offer_observed(const struct io_plan *plan, const struct force_table *forces,
                         struct driver_instance *instance)
{
    fill_observed(plan, forces, instance, triple_buffer_back(&instance->observed));
    triple_buffer_offer(&instance->observed);
}

void scan_queue_followed(const struct hook_call *call)
{
    const struct io_plan *plan = call->plan;
    for (uint32_t i = 0; i < plan->followed.list.count; i++) {
        struct followed_task *followed = &plan->followed.list.items[i];
        uint8_t *entry = followed->resource == call->resource
                             ? followed_task_end_round(followed, call->scheduler)
                             : NULL;
        if (!entry)
            continue;
        fill_observed(plan, plan->forces[call->resource], followed->instance, entry);
        followed_task_queue(followed);
    }
}
