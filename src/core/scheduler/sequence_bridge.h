/* Carries data between the cyclic tasks and the background sequences. Neither side ever waits for
 * the other.
 *
 * After every completed round, a resource publishes the globals that sequences read and the
 * messages that its tasks have sent. Before a round, it latches the messages that were sent to its
 * tasks. A task's end of a channel is a port, a queue in program memory, and each port is mirrored
 * here by a ring.
 *
 * A run lasts from a start to the next stop or fault. The rings are not used until the sequencer
 * has accepted the run, and meanwhile messages wait in the ports. */
#ifndef PLCVM_SCHEDULER_SEQUENCE_BRIDGE_H
#define PLCVM_SCHEDULER_SEQUENCE_BRIDGE_H

#include <stdatomic.h>

#include "model/analysis/sequence_plan.h"
#include "model/explain/fault.h"

/* A copy of a port's messages and counters that both threads can reach. Both ends of every channel
 * have a ring, but `messages` is NULL if no task uses that end. The sending end's ring (the outbox)
 * keeps its messages when an online change removes the last task that used it, so that what was
 * sent still arrives. */
struct sequence_bridge_ring {
    _Atomic(uint64_t) put;
    _Atomic(uint64_t) taken;
    atomic_bool closed;
    uint32_t capacity;
    uint32_t message_size;
    uint8_t *messages;
};

static inline uint8_t *sequence_bridge_ring_slot(const struct sequence_bridge_ring *ring,
                                                 uint64_t count)
{
    return ring->messages + (size_t)(count % ring->capacity) * ring->message_size;
}

struct sequence_bridge;
struct scheduler;

/* The program must have sequences, be verified, and outlive the bridge. */
struct sequence_bridge *sequence_bridge_create(const struct program *program, struct error *error);
void sequence_bridge_destroy(struct sequence_bridge *bridge);
struct sequence_plan *sequence_bridge_plan(const struct sequence_bridge *bridge);

/* Takes some resources out of the runs, so that they can halt and restart without ending one.
 * `resources` has a bit for each. They must have no view and no port, and another must be left. It
 * is called before the first start. */
void bridge_leave_out(struct sequence_bridge *bridge, uint32_t resources);

/* Prepares an online change between programs whose sequence plans match, by allocating the outboxes
 * for messages that `previous` may still hold. */
bool sequence_bridge_prepare_change(struct sequence_bridge *bridge,
                                    const struct sequence_bridge *previous, struct error *error);

/* A resource's dispatch thread calls the following. They do nothing with a NULL bridge. */

void sequence_bridge_begin(struct sequence_bridge *bridge, uint32_t resource, const uint8_t *memory,
                           int64_t epoch);
void sequence_bridge_halt(struct sequence_bridge *bridge, uint32_t resource);
void sequence_bridge_latch(struct sequence_bridge *bridge, uint32_t resource,
                           struct scheduler *scheduler);
void sequence_bridge_publish(struct sequence_bridge *bridge, uint32_t resource,
                             const uint8_t *memory);
/* Returns the fault of a sequence that must halt this run, or NULL. */
const struct fault *sequence_bridge_fault(const struct sequence_bridge *bridge, uint32_t resource);

/* Copies the ports into the new program's memories during an online change. The sequence plans must
 * match, and no resource may be in a round. */
void sequence_bridge_migrate_ports(const struct sequence_bridge *bridge, uint8_t *const memories[],
                                   const struct sequence_bridge *previous,
                                   uint8_t *const previous_memories[]);

/* The sequencer's thread calls the following. */

/* Whether the run that was last accepted is still going on. */
bool sequence_bridge_is_current(const struct sequence_bridge *bridge);

/* Accepts a new run if every resource has begun one, and returns whether it did. The rings start
 * empty, or as copies of those in `previous`, which no task may use any more. Messages for a
 * receiving end that no task has any more are not copied. */
bool sequence_bridge_accept(struct sequence_bridge *bridge, const struct sequence_bridge *previous);

int64_t sequence_bridge_epoch(const struct sequence_bridge *bridge);
struct sequence_bridge_ring *sequence_bridge_ring(const struct sequence_bridge *bridge,
                                                  uint32_t channel, enum channel_end end);

/* Updates each sequence type's view, its copy of the globals that it reads, from the newest rounds.
 * Sets the type's entry in `changed` if its view has changed. */
void sequence_bridge_read_views(struct sequence_bridge *bridge, uint8_t *const views[],
                                bool changed[]);

/* Makes every resource fault at its next round. Only the first fault of a run is kept. */
void sequence_bridge_raise(struct sequence_bridge *bridge, const struct fault *fault);

#endif
