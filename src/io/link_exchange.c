/* The worker's end of the buffers: between a driver's ranges and what the scan reads and writes. */
#include <string.h>

#include "io/hub_parts.h"

enum {
    LEAST_WRITE_SLOTS = 256
};

/* There is room to write every range whole, all at once. */
bool link_create_buffers(struct link *link)
{
    size_t fed_size = 0;
    size_t observed_size = sizeof(struct round_stamp);
    uint32_t slots = 0;
    for (uint32_t i = 0; i < link->mappings.count; i++) {
        struct mapping *mapping = link->mappings.items[i];
        size_t *size = mapping->access == PLCVM_FEED ? &fed_size : &observed_size;
        if (*size == 0)
            *size = sizeof link->publications;
        mapping->buffer_at = (uint32_t)*size;
        if (mapping->access != PLCVM_WRITE)
            *size += extent_size(mapping->extent);
        if (mapping->access == PLCVM_FEED)
            *size += sizeof(struct expiry);
        if (mapping->is_dated)
            *size += sizeof(struct round_date);
        if (mapping->access & PLCVM_WRITE)
            slots += link_write_slots(mapping->extent.bits);
    }
    struct write_ring *ring = &link->writes;
    for (ring->capacity = slots > 0 ? LEAST_WRITE_SLOTS : 0; ring->capacity < slots;)
        ring->capacity *= 2;
    struct arena *arena = &link->hub->arena;
    ring->slots = arena_allocate(arena, ring->capacity + 1, sizeof *ring->slots);
    link->published = arena_allocate(arena, fed_size + 1, 1);
    triple_buffer_init(&link->fed, arena_allocate(arena, fed_size + 1, 3), fed_size);
    triple_buffer_init(&link->observed, arena_allocate(arena, observed_size, 3), observed_size);
    return ring->slots && link->published && link->fed.bytes && link->observed.bytes;
}

static void show_failure(const struct link *link, uint8_t *bytes)
{
    for (uint32_t i = 0; i < link->mappings.count; i++) {
        const struct mapping *mapping = link->mappings.items[i];
        const uint64_t value = mapping->when_failed;
        if (!mapping->is_quality)
            continue;
        bits_copy(bytes + mapping->buffer_at, mapping->extent.first % 8, (const uint8_t *)&value, 0,
                  mapping->extent.bits);
        memset(bytes + mapping_trailer_at(mapping), 0, sizeof(struct expiry));
    }
}

void link_offer_inputs(struct link *link)
{
    uint8_t *bytes = triple_buffer_back(&link->fed);
    memcpy(bytes, link->published, link->fed.size);
    if (link->fed.size > 0)
        memcpy(bytes, &link->publications, sizeof link->publications);
    if (link->health == LINK_FAILED)
        show_failure(link, bytes);
    const struct mapping *mapping = link->health_mapping;
    if (mapping) {
        const bool lacks_unflagged = link->has_loss && link->loss != PLCVM_LOST_FLAGGED;
        const enum link_health shown = lacks_unflagged ? LINK_FAILED : link->health;
        const bool is_valid = shown == LINK_OK || shown == LINK_DEGRADED;
        const uint64_t value = mapping->extent.bits == 1 ? is_valid : shown;
        bits_copy(bytes + mapping->buffer_at, mapping->extent.first % 8, (const uint8_t *)&value, 0,
                  mapping->extent.bits);
    }
    triple_buffer_offer(&link->fed);
}

void link_collect_inputs(struct link *link)
{
    for (uint32_t i = 0; i < link->mappings.count; i++) {
        const struct mapping *mapping = link->mappings.items[i];
        if (mapping->access != PLCVM_FEED)
            continue;
        bits_copy(link->published + mapping->buffer_at, mapping->extent.first % 8,
                  mapping->range.data, 0, mapping->extent.bits);
        const struct expiry expiry = {mapping->range.expires_ns, mapping->range.when_expired};
        memcpy(link->published + mapping_trailer_at(mapping), &expiry, sizeof expiry);
    }
    link->publications++;
}

/* While the link is not healthy, the values wait for the end of the exchange, so that they reach
 * the program together with the news that they are valid. */
static void publish(struct plcvm_host *host)
{
    struct link *link = link_of(host);
    if (link->reading)
        return;
    pthread_mutex_lock(&link->mutex);
    link_collect_inputs(link);
    if (link->health == LINK_OK || link->health == LINK_DEGRADED)
        link_offer_inputs(link);
    pthread_mutex_unlock(&link->mutex);
}

static void overlay_writes(const struct link *link, const struct mapping *mapping, uint32_t first)
{
    const uint32_t head = atomic_load(&link->writes.head);
    for (uint32_t at = first; at != head; at++) {
        const struct write_slot *slot = write_ring_slot(&link->writes, at);
        const struct extent common = extent_common(slot->extent, mapping->extent);
        if (slot->is_overlaid)
            bits_copy(mapping->range.data, common.first - mapping->extent.first, slot->bytes,
                      extent_bit(slot->extent, common.first), common.bits);
    }
}

/* Returns whether the range has any. */
static bool overlay_safe_values(struct hub *hub, const struct mapping *mapping)
{
    const uint32_t first = mapping->image_at * 8 + mapping->extent.first % 8;
    pthread_mutex_lock(&hub->mutex);
    /* A range is all outputs, or none. */
    const bool is_output = hub->safe_mask[first / 8] >> first % 8 & 1;
    if (is_output)
        bits_copy(mapping->range.data, 0, hub->safe_values, first, mapping->extent.bits);
    pthread_mutex_unlock(&hub->mutex);
    return is_output;
}

/* Inputs come from the plant, whatever the program does. */
static bool has_value(const struct mapping *mapping, struct round_stamp stamp)
{
    return stamp.has_values ||
           (stamp.sequence > 0 && place_area(mapping->extent.first) == IMAGE_INPUTS);
}

static void fetch_date(struct mapping *mapping, const uint8_t *observed)
{
    struct round_date date;
    memcpy(&date, observed + mapping_trailer_at(mapping), sizeof date);
    mapping->range.made_ns = date.made_ns;
    mapping->range.due_ns = date.due_ns;
}

/* The order matters. The state and the writes are looked at before the values are taken, so that
 * the values are at least as new. Writes are looked at newest first, so none hides a later one. */
static struct plcvm_snapshot fetch(struct plcvm_host *host)
{
    struct link *link = link_of(host);
    if (link->reading)
        return (struct plcvm_snapshot){.state = PLCVM_STARTING};
    const uint32_t phase = atomic_load(&link->hub->phase);
    const uint32_t first_write = atomic_load(&link->writes.retired);
    for (uint32_t at = atomic_load(&link->writes.head); at-- != first_write;) {
        struct write_slot *slot = write_ring_slot(&link->writes, at);
        slot->is_overlaid = !atomic_load(&slot->is_done);
    }
    triple_buffer_take(&link->observed);
    const uint8_t *bytes = triple_buffer_front(&link->observed);
    struct round_stamp stamp;
    memcpy(&stamp, bytes, sizeof stamp);
    for (uint32_t i = 0; i < link->mappings.count; i++) {
        struct mapping *mapping = link->mappings.items[i];
        mapping->range.area = atomic_load(&mapping->area);
        if (!(mapping->access & PLCVM_OBSERVE))
            continue;
        if (mapping->is_dated)
            fetch_date(mapping, bytes);
        bits_copy(mapping->range.data, 0, bytes + mapping->buffer_at, mapping->extent.first % 8,
                  mapping->extent.bits);
        overlay_writes(link, mapping, first_write);
        const bool is_safe =
            phase_state(phase) != PLCVM_RUNNING && overlay_safe_values(link->hub, mapping);
        mapping->range.is_blank = !is_safe && !has_value(mapping, stamp);
    }
    link->fetched_sequence = stamp.sequence + phase / PHASE_STATES;
    if (phase != link->fetched_phase)
        link->phase_sequence = link->fetched_sequence;
    link->fetched_phase = phase;
    return (struct plcvm_snapshot){link->fetched_sequence, phase_state(phase), stamp.time_ns};
}

static void confirm(struct plcvm_host *host, uint64_t sequence)
{
    struct link *link = link_of(host);
    if (sequence >= link->phase_sequence && sequence <= link->fetched_sequence)
        atomic_store(&link->confirmed_phase, link->fetched_phase);
}

void link_offer_exchange(struct plcvm_host *host)
{
    host->publish = publish;
    host->fetch = fetch;
    host->confirm = confirm;
}
