/* All that passes between the scan and the sequences. Neither side ever waits for the other.
 *
 * Each resource publishes, after every completed round, the globals that sequences read and what
 * its tasks have sent, and latches before a round what has been sent to them. A run lasts from a
 * start to the next stop or fault. The rings rest until the sequences' side has accepted the run,
 * and meanwhile messages wait in the ports. */
#ifndef PLCVM_SCHEDULER_BRIDGE_H
#define PLCVM_SCHEDULER_BRIDGE_H

#include <stdatomic.h>

#include "model/analysis/sequence_plan.h"
#include "model/explain/fault.h"

/* Mirrors a port, counters included. Both ends of every channel have one, but without `messages` if
 * no task uses that end. An outbox keeps them when an online change takes its last task away, so
 * that what was sent still arrives. */
struct bridge_ring {
    _Atomic(uint64_t) put;
    _Atomic(uint64_t) taken;
    atomic_bool closed;
    uint32_t capacity;
    uint32_t message_size;
    uint8_t *messages;
};

static inline uint8_t *bridge_ring_slot(const struct bridge_ring *ring, uint64_t count)
{
    return ring->messages + (size_t)(count % ring->capacity) * ring->message_size;
}

struct bridge;
struct scheduler;

/* The program has sequences, is verified, and outlives the bridge. */
struct bridge *bridge_create(const struct program *program, struct error *error);
void bridge_destroy(struct bridge *bridge);
struct sequence_plan *bridge_plan(const struct bridge *bridge);

/* Before an online change between plans that match: makes room for what `previous` may hand over.
 */
bool bridge_prepare_change(struct bridge *bridge, const struct bridge *previous,
                           struct error *error);

/* For a resource's thread. With a NULL bridge these do nothing. */

void bridge_begin(struct bridge *bridge, uint32_t resource, const uint8_t *memory, int64_t epoch);
void bridge_halt(struct bridge *bridge, uint32_t resource);
void bridge_latch(struct bridge *bridge, uint32_t resource, struct scheduler *scheduler);
void bridge_publish(struct bridge *bridge, uint32_t resource, const uint8_t *memory);
/* The fault of a sequence that is to halt this run, or NULL. */
const struct fault *bridge_fault(const struct bridge *bridge, uint32_t resource);

/* In an online change between plans that match, with no resource in a round. */
void bridge_migrate_ports(const struct bridge *bridge, uint8_t *const memories[],
                          const struct bridge *previous, uint8_t *const previous_memories[]);

/* For the sequences' side, which is one thread. */

/* Whether the run that was last accepted is still going on. */
bool bridge_is_current(const struct bridge *bridge);

/* Accepts a new run, if every resource has begun one. The rings start empty, or as they stand in
 * `previous`, which the scan has left for good. An inbox that no task uses any more is left there.
 */
bool bridge_accept(struct bridge *bridge, const struct bridge *previous);

int64_t bridge_epoch(const struct bridge *bridge);
struct bridge_ring *bridge_ring(const struct bridge *bridge, uint32_t channel,
                                enum channel_end end);

/* Brings each type's view up to the newest rounds, and sets its flag if that has changed it. */
void bridge_read_views(struct bridge *bridge, uint8_t *const views[], bool changed[]);

/* Has the scan halt. The first fault of a run counts. */
void bridge_raise(struct bridge *bridge, const struct fault *fault);

#endif
