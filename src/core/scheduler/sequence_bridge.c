#include "core/scheduler/sequence_bridge.h"

#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "base/triple_buffer.h"
#include "core/scheduler/scheduler.h"

/* The bridge's state for one resource. */
struct side {
    _Atomic(uint64_t) run; /* counts starts and halts, so it is odd while running */
    _Atomic(uint64_t) accepted;
    _Atomic(uint64_t) faulted; /* the run in which a sequence has faulted */
    VECTOR(struct planned_piece) pieces;
    VECTOR(uint32_t) ports;
    struct triple_buffer snapshots; /* the contents of `pieces`, one after another */
    bool is_left_out;
};

struct sequence_bridge {
    struct sequence_plan *plan;
    struct sequence_bridge_ring *rings; /* two for each channel; see sequence_bridge_ring */
    uint64_t ring_bytes;
    struct side sides[PROGRAM_MAX_RESOURCES];
    uint32_t side_count;
    _Atomic(int64_t) epoch;
    struct fault fault;
    struct arena arena;
};

static bool prepare_side(struct sequence_bridge *bridge, uint32_t resource)
{
    const struct sequence_plan *plan = bridge->plan;
    struct side *side = &bridge->sides[resource];
    uint64_t size = 1;
    for (uint32_t i = 0; i < plan->pieces.count; i++) {
        if (plan->pieces.items[i].resource != resource)
            continue;
        size += plan->pieces.items[i].piece.global.size;
        if (size > SEQUENCES_MAX_BYTES || !vector_push(&side->pieces, plan->pieces.items[i]))
            return false;
    }
    for (uint32_t i = 0; i < plan->ports.count; i++)
        if (plan->ports.items[i].resource == resource && !vector_push(&side->ports, i))
            return false;
    triple_buffer_init(&side->snapshots, arena_allocate(&bridge->arena, (size_t)size, 3),
                       (size_t)size);
    return side->snapshots.bytes != NULL;
}

struct sequence_bridge_ring *sequence_bridge_ring(const struct sequence_bridge *bridge,
                                                  uint32_t channel, enum channel_end end)
{
    return &bridge->rings[2 * channel + (end == CHANNEL_RECEIVING)];
}

static struct sequence_bridge_ring *ring_of(const struct sequence_bridge *bridge,
                                            const struct planned_port *port)
{
    return sequence_bridge_ring(bridge, port->channel, port->end);
}

static bool allocate_ring(struct sequence_bridge *bridge, uint32_t index, enum channel_end end)
{
    const struct program *program = bridge->plan->program;
    const struct channel *channel = &program->channels.items[index];
    struct sequence_bridge_ring *ring = sequence_bridge_ring(bridge, index, end);
    ring->capacity = channel->capacity;
    ring->message_size = program->types.items[channel->message].size;
    bridge->ring_bytes += (uint64_t)ring->capacity * ring->message_size;
    if (bridge->ring_bytes <= SEQUENCES_MAX_BYTES)
        ring->messages = arena_allocate(&bridge->arena, ring->capacity, ring->message_size);
    return ring->messages != NULL;
}

static bool prepare(struct sequence_bridge *bridge)
{
    const struct sequence_plan *plan = bridge->plan;
    bridge->rings = arena_allocate(&bridge->arena, 2 * (size_t)plan->program->channels.count + 1,
                                   sizeof *bridge->rings);
    for (uint32_t i = 0; bridge->rings && i < plan->ports.count; i++)
        if (!allocate_ring(bridge, plan->ports.items[i].channel, plan->ports.items[i].end))
            return false;
    for (uint32_t i = 0; i < bridge->side_count; i++)
        if (!prepare_side(bridge, i))
            return false;
    return bridge->rings != NULL;
}

struct sequence_bridge *sequence_bridge_create(const struct program *program, struct error *error)
{
    struct sequence_bridge *bridge = calloc(1, sizeof *bridge);
    if (!bridge) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    bridge->side_count = program->resources.count;
    bridge->plan = sequence_plan_create(program, error);
    if (bridge->plan && (prepare(bridge) || error_out_of_memory(error)))
        return bridge;
    sequence_bridge_destroy(bridge);
    return NULL;
}

void sequence_bridge_destroy(struct sequence_bridge *bridge)
{
    if (!bridge)
        return;
    for (uint32_t i = 0; i < bridge->side_count; i++) {
        free(bridge->sides[i].pieces.items);
        free(bridge->sides[i].ports.items);
    }
    sequence_plan_destroy(bridge->plan);
    arena_free(&bridge->arena);
    free(bridge);
}

struct sequence_plan *sequence_bridge_plan(const struct sequence_bridge *bridge)
{
    return bridge->plan;
}

void bridge_leave_out(struct sequence_bridge *bridge, uint32_t resources)
{
    for (uint32_t i = 0; i < bridge->side_count; i++)
        bridge->sides[i].is_left_out = resources >> i & 1;
}

bool sequence_bridge_prepare_change(struct sequence_bridge *bridge,
                                    const struct sequence_bridge *previous, struct error *error)
{
    for (uint32_t i = 0; i < bridge->plan->program->channels.count; i++) {
        if (!sequence_bridge_ring(previous, i, CHANNEL_SENDING)->messages ||
            sequence_bridge_ring(bridge, i, CHANNEL_SENDING)->messages)
            continue;
        /* Until the run is accepted, messages can wait only in the port that is about to go. */
        if (!sequence_bridge_is_current(previous))
            return error_set(error, NULL, "the sequences are only just starting; try again");
        if (!allocate_ring(bridge, i, CHANNEL_SENDING))
            return error_out_of_memory(error);
    }
    return true;
}

static void publish_view(struct side *side, const uint8_t *memory)
{
    uint8_t *at = triple_buffer_back(&side->snapshots);
    for (uint32_t i = 0; i < side->pieces.count; i++) {
        const struct memory_range global = side->pieces.items[i].piece.global;
        memcpy(at, memory + global.offset, global.size);
        at += global.size;
    }
    triple_buffer_offer(&side->snapshots);
}

void sequence_bridge_begin(struct sequence_bridge *bridge, uint32_t resource, const uint8_t *memory,
                           int64_t epoch)
{
    if (!bridge || bridge->sides[resource].is_left_out)
        return;
    sequence_bridge_halt(bridge, resource);
    publish_view(&bridge->sides[resource], memory);
    bridge->epoch = epoch;
    bridge->sides[resource].run++;
}

void sequence_bridge_halt(struct sequence_bridge *bridge, uint32_t resource)
{
    if (bridge && bridge->sides[resource].run % 2 == 1)
        bridge->sides[resource].run++;
}

static bool is_accepted(const struct side *side)
{
    const uint64_t run = side->run;
    return run % 2 == 1 && side->accepted == run;
}

/* Stores a number in a port only if it differs, since the recorder logs each scheduler_put. */
static void latch_number(struct scheduler *scheduler, uint32_t address, uint32_t size,
                         uint64_t number)
{
    if (bytes_load(scheduler_memory(scheduler) + address, size) != number)
        scheduler_put(scheduler, address, (const uint8_t *)&number, size, UINT8_MAX);
}

static void latch_port(struct scheduler *scheduler, struct sequence_bridge_ring *ring,
                       const struct planned_port *port)
{
    const uint64_t taken = ring->taken;
    if (port->end == CHANNEL_SENDING) {
        latch_number(scheduler, port->address + PORT_CLOSED, 1, ring->closed);
        latch_number(scheduler, port->address + PORT_TAKEN, sizeof taken, taken);
        return;
    }
    const uint64_t put = ring->put;
    const uint64_t seen =
        bytes_load(scheduler_memory(scheduler) + port->address + PORT_PUT, sizeof seen);
    for (uint64_t count = seen > taken ? seen : taken; count < put; count++) {
        const uint8_t *slot = sequence_bridge_ring_slot(ring, count);
        scheduler_put(scheduler, port->address + PORT_MESSAGES + (uint32_t)(slot - ring->messages),
                      slot, ring->message_size, UINT8_MAX);
    }
    latch_number(scheduler, port->address + PORT_PUT, sizeof put, put);
}

void sequence_bridge_latch(struct sequence_bridge *bridge, uint32_t resource,
                           struct scheduler *scheduler)
{
    if (!bridge || !is_accepted(&bridge->sides[resource]))
        return;
    const struct side *side = &bridge->sides[resource];
    for (uint32_t i = 0; i < side->ports.count; i++) {
        const struct planned_port *port = &bridge->plan->ports.items[side->ports.items[i]];
        latch_port(scheduler, ring_of(bridge, port), port);
    }
}

/* Brings a ring up to date from its port. A stray pointer in the program can overwrite a port, so
 * the port's counters are accepted only within the range that is possible. */
static void publish_port(struct sequence_bridge_ring *ring, enum channel_end end,
                         const uint8_t *port)
{
    uint64_t put = ring->put;
    const uint64_t taken = ring->taken;
    if (end == CHANNEL_RECEIVING) {
        const uint64_t claimed = bytes_load(port + PORT_TAKEN, sizeof claimed);
        if (claimed > taken && claimed <= put)
            ring->taken = claimed;
        return;
    }
    const uint64_t claimed = bytes_load(port + PORT_PUT, sizeof claimed);
    for (; put < claimed && put - taken < ring->capacity; put++) {
        uint8_t *slot = sequence_bridge_ring_slot(ring, put);
        memcpy(slot, port + PORT_MESSAGES + (slot - ring->messages), ring->message_size);
    }
    ring->put = put;
}

/* The globals are published before the messages, so that a sequence that receives a message also
 * sees the results of the round that sent it. */
void sequence_bridge_publish(struct sequence_bridge *bridge, uint32_t resource,
                             const uint8_t *memory)
{
    if (!bridge)
        return;
    struct side *side = &bridge->sides[resource];
    publish_view(side, memory);
    for (uint32_t i = 0; i < side->ports.count && is_accepted(side); i++) {
        const struct planned_port *port = &bridge->plan->ports.items[side->ports.items[i]];
        publish_port(ring_of(bridge, port), port->end, memory + port->address);
    }
}

const struct fault *sequence_bridge_fault(const struct sequence_bridge *bridge, uint32_t resource)
{
    const struct side *side = bridge ? &bridge->sides[resource] : NULL;
    return side && !side->is_left_out && side->faulted == side->run ? &bridge->fault : NULL;
}

/* Initialises a sending port that the previous program did not have, so that it continues from the
 * counters of the existing outbox. */
static void open_outbox(uint8_t *port, const struct sequence_bridge_ring *ring)
{
    bytes_store(port + PORT_PUT, sizeof(uint64_t), ring->put);
    bytes_store(port + PORT_TAKEN, sizeof(uint64_t), ring->taken);
    port[PORT_CLOSED] = ring->closed;
}

void sequence_bridge_migrate_ports(const struct sequence_bridge *bridge, uint8_t *const memories[],
                                   const struct sequence_bridge *previous,
                                   uint8_t *const previous_memories[])
{
    /* An old port may hold messages that are not in its ring yet, if the run was accepted after its
     * last round. */
    const bool is_current = sequence_bridge_is_current(previous);
    for (uint32_t i = 0; is_current && i < previous->plan->ports.count; i++) {
        const struct planned_port *from = &previous->plan->ports.items[i];
        publish_port(ring_of(previous, from), from->end,
                     previous_memories[from->resource] + from->address);
    }
    for (uint32_t i = 0; i < bridge->plan->ports.count; i++) {
        const struct planned_port *to = &bridge->plan->ports.items[i];
        const struct planned_port *from = sequence_plan_port(previous->plan, to->channel, to->end);
        const struct sequence_bridge_ring *ring = ring_of(bridge, to);
        uint8_t *port = memories[to->resource] + to->address;
        if (from)
            memcpy(port, previous_memories[from->resource] + from->address,
                   PORT_MESSAGES + (size_t)ring->capacity * ring->message_size);
        else if (is_current && to->end == CHANNEL_SENDING)
            open_outbox(port, ring_of(previous, to));
    }
}

bool sequence_bridge_is_current(const struct sequence_bridge *bridge)
{
    for (uint32_t i = 0; i < bridge->side_count; i++)
        if (!bridge->sides[i].is_left_out && !is_accepted(&bridge->sides[i]))
            return false;
    return true;
}

static void reset_ring(struct sequence_bridge_ring *ring,
                       const struct sequence_bridge_ring *previous)
{
    ring->put = previous ? previous->put : 0;
    ring->taken = previous ? previous->taken : 0;
    ring->closed = previous && previous->closed;
    if (previous && previous->messages)
        memcpy(ring->messages, previous->messages, (size_t)ring->capacity * ring->message_size);
}

bool sequence_bridge_accept(struct sequence_bridge *bridge, const struct sequence_bridge *previous)
{
    uint64_t runs[PROGRAM_MAX_RESOURCES] = {0};
    for (uint32_t i = 0; i < bridge->side_count; i++) {
        runs[i] = bridge->sides[i].run;
        if (!bridge->sides[i].is_left_out &&
            (runs[i] % 2 == 0 || runs[i] == bridge->sides[i].accepted))
            return false;
    }
    for (uint32_t i = 0; i < bridge->plan->program->channels.count; i++) {
        struct sequence_bridge_ring *inbox = sequence_bridge_ring(bridge, i, CHANNEL_RECEIVING);
        reset_ring(sequence_bridge_ring(bridge, i, CHANNEL_SENDING),
                   previous ? sequence_bridge_ring(previous, i, CHANNEL_SENDING) : NULL);
        reset_ring(inbox, previous && inbox->messages
                              ? sequence_bridge_ring(previous, i, CHANNEL_RECEIVING)
                              : NULL);
    }
    for (uint32_t i = 0; i < bridge->side_count; i++)
        bridge->sides[i].accepted = runs[i];
    return true;
}

int64_t sequence_bridge_epoch(const struct sequence_bridge *bridge)
{
    return bridge->epoch;
}

static void read_side(struct side *side, uint8_t *const views[], bool changed[])
{
    if (!triple_buffer_take(&side->snapshots))
        return;
    const uint8_t *at = triple_buffer_front(&side->snapshots);
    for (uint32_t i = 0; i < side->pieces.count; i++) {
        const struct planned_piece *planned = &side->pieces.items[i];
        const uint32_t size = planned->piece.global.size;
        uint8_t *seen = views[planned->type] + planned->piece.offset;
        if (memcmp(seen, at, size) != 0) {
            memcpy(seen, at, size);
            changed[planned->type] = true;
        }
        at += size;
    }
}

void sequence_bridge_read_views(struct sequence_bridge *bridge, uint8_t *const views[],
                                bool changed[])
{
    for (uint32_t i = 0; i < bridge->side_count; i++)
        read_side(&bridge->sides[i], views, changed);
}

void sequence_bridge_raise(struct sequence_bridge *bridge, const struct fault *fault)
{
    const struct side *first = bridge->sides;
    while (first->is_left_out)
        first++;
    if (first->faulted == first->accepted)
        return;
    bridge->fault = *fault;
    for (uint32_t i = 0; i < bridge->side_count; i++)
        bridge->sides[i].faulted = bridge->sides[i].accepted;
}
