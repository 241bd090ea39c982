/* Puts a driver's writes into the ring from which the scan applies them. */
#include "core/io/incoming_checks.h"
#include "core/io/io_host_parts.h"

enum {
    /* A write may start at any bit of the first byte. */
    WRITE_SLOT_BITS = (WRITE_SLOT_BYTES - 1) * 8
};

uint32_t driver_instance_write_slots(uint32_t bits)
{
    return (bits + WRITE_SLOT_BITS - 1) / WRITE_SLOT_BITS;
}

/* Fills slots past the ring's head, which the scan does not see until `submit` moves the head. */
static void stage(struct plcvm_host *host, const struct plcvm_range *range, uint32_t first,
                  uint32_t count, const uint8_t *data)
{
    struct write_ring *ring = &driver_instance_of(host)->writes;
    const struct mapping *mapping = (const struct mapping *)range;
    const uint32_t head = atomic_load(&ring->head);
    const uint32_t io_bit = mapping->bits.first + first * mapping->unit_bits;
    const uint32_t bits = count * mapping->unit_bits;
    const uint32_t used = head + ring->staged - atomic_load(&ring->retired);
    ring->is_incomplete |= !(mapping->access & PLCVM_WRITE) ||
                           (uint64_t)first + count > range->count ||
                           used + driver_instance_write_slots(bits) > ring->capacity;
    for (uint32_t done = 0; !ring->is_incomplete && done < bits; done += WRITE_SLOT_BITS) {
        struct write_slot *slot = write_ring_slot(ring, head + ring->staged++);
        const uint32_t left = bits - done;
        *slot = (struct write_slot){
            .mapping = mapping,
            .bits = {io_bit + done, left < WRITE_SLOT_BITS ? left : WRITE_SLOT_BITS}};
        bits_copy(slot->bytes, io_bit % 8, data, done, slot->bits.count);
    }
}

/* A driver of revision 1 cannot ask why a write was refused, so the cause is logged for it. */
static bool submit(struct plcvm_host *host)
{
    struct driver_instance *instance = driver_instance_of(host);
    struct write_ring *ring = &instance->writes;
    const uint32_t head = atomic_load(&ring->head);
    const uint32_t end = head + ring->staged;
    instance->refusal.message[0] = '\0';
    const bool is_admitted =
        !ring->is_incomplete && incoming_checks_check_staged(instance, end, &instance->refusal);
    ring->staged = 0;
    ring->is_incomplete = false;
    if (*instance->refusal.message && instance->driver->revision == 1)
        host->log(host, PLCVM_WARNING, "refused a write: %s", instance->refusal.message);
    if (!is_admitted)
        return false;
    for (uint32_t at = head; at != end; at++)
        write_ring_slot(ring, at)->group_end = end;
    atomic_store(&ring->head, end);
    return true;
}

static const char *refusal(struct plcvm_host *host)
{
    const char *message = driver_instance_of(host)->refusal.message;
    return *message ? message : NULL;
}

static bool write_units(struct plcvm_host *host, const struct plcvm_range *range, uint32_t first,
                        uint32_t count, const uint8_t *data)
{
    stage(host, range, first, count, data);
    return submit(host);
}

static void stage_all(struct plcvm_host *host, const struct plcvm_write *writes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        stage(host, writes[i].range, 0, writes[i].range->count, writes[i].data);
}

static bool write_together(struct plcvm_host *host, const struct plcvm_write *writes, size_t count)
{
    stage_all(host, writes, count);
    return submit(host);
}

/* Only this thread changes the count of publications, so it needs no mutex to read it. */
static bool write_at_publish(struct plcvm_host *host, const struct plcvm_write *writes,
                             size_t count)
{
    const struct driver_instance *instance = driver_instance_of(host);
    const struct write_ring *ring = &instance->writes;
    stage_all(host, writes, count);
    for (uint32_t i = 0; instance->fed.size > 0 && i < ring->staged; i++)
        write_ring_slot(ring, atomic_load(&ring->head) + i)->publication =
            instance->publications + 1;
    return submit(host);
}

void driver_install_write_functions(struct plcvm_host *host)
{
    host->write = write_units;
    host->write_together = write_together;
    host->write_at_publish = write_at_publish;
    host->stage = stage;
    host->submit = submit;
    host->refusal = refusal;
}
