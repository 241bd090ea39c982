/* The worker's side of the buffers: `publish` copies a driver's ranges towards the scan, and
 * `fetch` copies the scan's results into them. */
#include <string.h>

#include "core/io/io_host_parts.h"
#include "core/io/resource_halts.h"

enum {
    LEAST_WRITE_SLOTS = 256
};

/* The write ring gets enough slots to write every range whole at the same time. */
bool driver_instance_create_buffers(struct driver_instance *instance)
{
    size_t fed_size = 0;
    size_t observed_size = sizeof(struct round_stamp);
    uint32_t slots = 0;
    for (uint32_t i = 0; i < instance->mappings.count; i++) {
        struct mapping *mapping = instance->mappings.items[i];
        size_t *size = mapping->access == PLCVM_FEED ? &fed_size : &observed_size;
        if (*size == 0)
            *size = sizeof instance->publications;
        mapping->buffer_at = (uint32_t)*size;
        if (mapping->access != PLCVM_WRITE)
            *size += bit_range_size(mapping->bits);
        if (mapping->access == PLCVM_FEED)
            *size += sizeof(struct expiry);
        if (mapping->is_dated)
            *size += sizeof(struct timestamp);
        if (mapping->access & PLCVM_WRITE)
            slots += driver_instance_write_slots(mapping->bits.count);
    }
    struct write_ring *ring = &instance->writes;
    for (ring->capacity = slots > 0 ? LEAST_WRITE_SLOTS : 0; ring->capacity < slots;)
        ring->capacity *= 2;
    struct arena *arena = &instance->io_host->arena;
    ring->slots = arena_allocate(arena, ring->capacity + 1, sizeof *ring->slots);
    instance->published = arena_allocate(arena, fed_size + 1, 1);
    triple_buffer_init(&instance->fed, arena_allocate(arena, fed_size + 1, 3), fed_size);
    triple_buffer_init(&instance->observed, arena_allocate(arena, observed_size, 3), observed_size);
    return ring->slots && instance->published && instance->fed.bytes && instance->observed.bytes &&
           (!instance->follower || follower_create_queue(instance));
}

/* Sets each quality in a buffer of fed values to the value that means a failure. */
static void show_failure(const struct driver_instance *instance, uint8_t *bytes)
{
    for (uint32_t i = 0; i < instance->mappings.count; i++) {
        const struct mapping *mapping = instance->mappings.items[i];
        const uint64_t value = mapping->when_failed;
        if (!mapping->is_quality)
            continue;
        bits_copy(bytes + mapping->buffer_at, mapping->bits.first % 8, (const uint8_t *)&value, 0,
                  mapping->bits.count);
        memset(bytes + mapping_trailer_at(mapping), 0, sizeof(struct expiry));
    }
}

void driver_instance_offer_inputs(struct driver_instance *instance)
{
    uint8_t *bytes = triple_buffer_back(&instance->fed);
    memcpy(bytes, instance->published, instance->fed.size);
    if (instance->fed.size > 0)
        memcpy(bytes, &instance->publications, sizeof instance->publications);
    if (instance->health == DRIVER_FAILED)
        show_failure(instance, bytes);
    const struct mapping *mapping = instance->health_mapping;
    if (mapping) {
        const bool lacks_unflagged = instance->has_loss && instance->loss != PLCVM_LOST_FLAGGED;
        const enum driver_health shown = lacks_unflagged ? DRIVER_FAILED : instance->health;
        const bool is_valid = shown == DRIVER_OK || shown == DRIVER_DEGRADED;
        const uint64_t value = mapping->bits.count == 1 ? is_valid : shown;
        bits_copy(bytes + mapping->buffer_at, mapping->bits.first % 8, (const uint8_t *)&value, 0,
                  mapping->bits.count);
    }
    triple_buffer_offer(&instance->fed);
}

void driver_instance_collect_inputs(struct driver_instance *instance)
{
    for (uint32_t i = 0; i < instance->mappings.count; i++) {
        const struct mapping *mapping = instance->mappings.items[i];
        if (mapping->access != PLCVM_FEED)
            continue;
        bits_copy(instance->published + mapping->buffer_at, mapping->bits.first % 8,
                  mapping->range.data, 0, mapping->bits.count);
        const struct expiry expiry = {mapping->range.expires_ns, mapping->range.when_expired};
        memcpy(instance->published + mapping_trailer_at(mapping), &expiry, sizeof expiry);
    }
    instance->publications++;
}

/* While the instance is not healthy, the values are held back until the exchange ends, so that they
 * reach the program together with the health that says they are valid. */
static void publish(struct plcvm_host *host)
{
    struct driver_instance *instance = driver_instance_of(host);
    if (instance->driver_config)
        return;
    pthread_mutex_lock(&instance->mutex);
    driver_instance_collect_inputs(instance);
    if (instance->health == DRIVER_OK || instance->health == DRIVER_DEGRADED)
        driver_instance_offer_inputs(instance);
    pthread_mutex_unlock(&instance->mutex);
    if (instance->follower)
        follower_note_published(instance->follower);
}

/* Applies to an observed range the instance's own writes that the scan has not yet finished. */
static void overlay_writes(const struct driver_instance *instance, const struct mapping *mapping,
                           uint32_t first)
{
    const uint32_t head = atomic_load(&instance->writes.head);
    for (uint32_t at = first; at != head; at++) {
        const struct write_slot *slot = write_ring_slot(&instance->writes, at);
        const struct bit_range common = bit_range_common(slot->bits, mapping->bits);
        if (slot->is_overlaid)
            bits_copy(mapping->range.data, common.first - mapping->bits.first, slot->bytes,
                      bit_range_bit(slot->bits, common.first), common.count);
    }
}

/* Replaces a range of outputs with their safe values. Returns false if the range is no output. */
static bool overlay_safe_values(struct io_host *io_host, const struct mapping *mapping)
{
    const uint32_t first = mapping->image_at * 8 + mapping->bits.first % 8;
    pthread_mutex_lock(&io_host->mutex);
    /* A range is either all outputs or has none, so its first bit decides. */
    const bool is_output = io_host->safe_mask[first / 8] >> first % 8 & 1;
    if (is_output)
        bits_copy(mapping->range.data, 0, io_host->safe_values, first, mapping->bits.count);
    pthread_mutex_unlock(&io_host->mutex);
    return is_output;
}

/* Inputs come from the plant, so they have values even if the program failed to initialise. */
static bool has_value(const struct mapping *mapping, struct round_stamp stamp)
{
    return stamp.has_values ||
           (stamp.sequence > 0 && io_bit_area(mapping->bits.first) == IMAGE_INPUTS);
}

static void fetch_timestamp(struct mapping *mapping, const uint8_t *observed)
{
    struct timestamp timestamp;
    memcpy(&timestamp, observed + mapping_trailer_at(mapping), sizeof timestamp);
    mapping->range.made_ns = timestamp.made_ns;
    mapping->range.due_ns = timestamp.due_ns;
}

/* The order matters. The state and the pending writes are read before the values are taken, so that
 * the values are at least as new as they are. The writes are examined newest first, so that an
 * older write is never laid over the result of a newer one. */
static struct plcvm_snapshot fetch(struct plcvm_host *host)
{
    struct driver_instance *instance = driver_instance_of(host);
    if (instance->driver_config)
        return (struct plcvm_snapshot){.state = PLCVM_STARTING};
    const uint32_t phase = atomic_load(&instance->io_host->phase);
    const uint32_t first_write = atomic_load(&instance->writes.retired);
    const uint32_t head = atomic_load(&instance->writes.head);
    for (uint32_t at = head; at-- != first_write;) {
        struct write_slot *slot = write_ring_slot(&instance->writes, at);
        slot->is_overlaid = !atomic_load(&slot->is_done);
    }
    triple_buffer_take(&instance->observed);
    const uint8_t *bytes = triple_buffer_front(&instance->observed);
    if (instance->follower)
        bytes = follower_take_values(instance->follower, phase, bytes);
    struct round_stamp stamp;
    memcpy(&stamp, bytes, sizeof stamp);
    for (uint32_t i = 0; i < instance->mappings.count; i++) {
        struct mapping *mapping = instance->mappings.items[i];
        mapping->range.area = atomic_load(&mapping->area);
        if (!(mapping->access & PLCVM_OBSERVE))
            continue;
        if (mapping->is_dated)
            fetch_timestamp(mapping, bytes);
        bits_copy(mapping->range.data, 0, bytes + mapping->buffer_at, mapping->bits.first % 8,
                  mapping->bits.count);
        overlay_writes(instance, mapping, first_write);
        if (head != first_write)
            resource_halts_overlay_fetched(instance->io_host, mapping);
        const bool is_safe =
            phase_state(phase) != PLCVM_RUNNING && overlay_safe_values(instance->io_host, mapping);
        mapping->range.is_blank = !is_safe && !has_value(mapping, stamp);
    }
    instance->fetched_sequence = stamp.sequence + phase / PHASE_STATES;
    if (phase != instance->fetched_phase)
        instance->phase_sequence = instance->fetched_sequence;
    instance->fetched_phase = phase;
    return (struct plcvm_snapshot){instance->fetched_sequence, phase_state(phase), stamp.time_ns};
}

static void confirm(struct plcvm_host *host, uint64_t sequence)
{
    struct driver_instance *instance = driver_instance_of(host);
    if (sequence >= instance->phase_sequence && sequence <= instance->fetched_sequence)
        atomic_store(&instance->confirmed_phase, instance->fetched_phase);
}

void driver_install_exchange_functions(struct plcvm_host *host)
{
    host->publish = publish;
    host->fetch = fetch;
    host->confirm = confirm;
}
