/* Takes the values that drivers feed, with their ages and qualities, into a scan. */
#include <string.h>

#include "core/io/scan_parts.h"

/* The scan computes ages, so that they go on growing while their driver waits or hangs. */
static int64_t age_of(const struct mapping *mapping, const uint8_t *bytes, int64_t now_ns)
{
    int64_t since_ns = 0;
    memcpy(&since_ns, bytes, sizeof since_ns);
    if (since_ns <= 0)
        return INT64_MAX / mapping->age_tick_ns;
    return since_ns < now_ns ? (now_ns - since_ns) / mapping->age_tick_ns : 0;
}

/* Replaces a fed value that has expired, in the buffer that the scan holds, and returns whether it
 * did. `*now_ns` caches the clock, so that all ages and qualities of one instance agree. */
static bool expire(const struct io_host *io_host, const struct mapping *mapping, uint8_t *fed,
                   int64_t *now_ns)
{
    struct expiry expiry;
    memcpy(&expiry, fed + mapping_trailer_at(mapping), sizeof expiry);
    if (expiry.at_ns == 0)
        return false;
    *now_ns = *now_ns ? *now_ns : io_host_now(io_host);
    if (*now_ns < expiry.at_ns)
        return false;
    const struct bit_range bits = mapping->bits;
    memset(fed + mapping->buffer_at, 0, bit_range_size(bits) + sizeof expiry);
    bits_copy(fed + mapping->buffer_at, bits.first % 8, &expiry.value, 0,
              bits.count < 8 ? bits.count : 8);
    return true;
}

void scan_latch_inputs(const struct hook_call *call, struct driver_instance *instance,
                       bool into_memory)
{
    if (instance->fed.size == 0)
        return;
    const bool is_fresh = triple_buffer_take(&instance->fed);
    int64_t now_ns = 0;
    for (uint32_t i = 0; i < instance->mappings.count; i++) {
        const struct mapping *mapping = instance->mappings.items[i];
        if (mapping->access != PLCVM_FEED)
            continue;
        const uint8_t *bytes = triple_buffer_front(&instance->fed) + mapping->buffer_at;
        const bool has_expired =
            expire(call->io_host, mapping, triple_buffer_front(&instance->fed), &now_ns);
        int64_t age = 0;
        if (mapping->age_tick_ns) {
            now_ns = now_ns ? now_ns : io_host_now(call->io_host);
            age = age_of(mapping, bytes, now_ns);
            bytes = (const uint8_t *)&age;
        }
        if (is_fresh || has_expired || !into_memory)
            bit_range_overlay(mapping->bits, call->io_host->image + mapping->image_at,
                              mapping->bits, bytes);
        if (into_memory)
            store_slice(call, &call->plan->copies, call->plan->slices[mapping->index],
                        mapping->bits, bytes);
    }
}
