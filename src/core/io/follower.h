/* A follower is a driver instance whose entry names a `task:`. Its worker reads the inputs just
 * before each of that task's slots, and sends the outputs of each scan just after it.
 *
 *   scan:    commit ─► announces the next slot, queues the observed values, wakes the worker
 *   worker:  `wait_step` ─► says when to read and when to send;  `fetch` ─► takes from the queue
 *
 * follower.c is the worker's side, and followed_tasks.c the scan's. Neither waits for the other. */
#ifndef PLCVM_IO_FOLLOWER_H
#define PLCVM_IO_FOLLOWER_H

#include <stdatomic.h>

#include "core/io/spin_guard.h"
#include "core/scheduler/scheduler.h"
#include "platform/yaml/yaml_tree.h"
#include "plcvm/driver.h"

enum {
    FOLLOWER_QUEUE_SCANS = 32 /* a power of two */
};

struct driver_instance;

/* The lock-free queue of observed values, from the scan to the worker. Positions wrap around. */
struct scan_queue {
    uint8_t *bytes; /* each entry is laid out like the instance's `observed` buffer */
    size_t entry_size;
    uint32_t phases[FOLLOWER_QUEUE_SCANS]; /* an entry may be sent only in this io_host.phase */
    _Atomic uint32_t head;                 /* the scan has filled all entries before this */
    _Atomic uint32_t tail;                 /* the worker has taken all entries before this */
    atomic_bool has_overflowed;
};

static inline uint8_t *scan_queue_entry(const struct scan_queue *queue, uint32_t position)
{
    return queue->bytes + position % FOLLOWER_QUEUE_SCANS * queue->entry_size;
}

struct follower {
    /* These do not change after the driver's `create`. */
    const char *task; /* as the entry spells it */
    struct tree_place where;
    int64_t lead_ns; /* 0 for the default */
    int64_t period_ns;
    int64_t refresh_ns;

    /* Shared by the worker and the scan. */
    struct scan_queue queue;
    /* Set from a connection's first `wait_step` to its end. Nothing is queued otherwise, so that a
     * device that comes back is not sent old outputs. */
    atomic_bool is_connected;
    _Atomic int64_t next_slot_ns; /* SCHEDULER_NEVER until the task's first round, or while it is
                                     halted alone */
    _Atomic int64_t interval_ns;
    _Atomic int64_t published_slot_ns; /* the last slot for which inputs have been published */
    _Atomic uint64_t lost_scans;
    _Atomic uint64_t late_inputs;
    atomic_bool has_safe_outputs; /* those of a resource that has halted alone are yet to be sent */

    /* Shared by the worker and the thread that owns the I/O host. */
    struct spin_guard spin_guard;

    /* Used only by the worker. */
    struct plcvm_step step;
    uint8_t *taken; /* a copy of the entry that was last taken from the queue */
    uint32_t stepped_phase;
    int64_t read_slot_ns;  /* the last slot for which a step has asked for the inputs */
    int64_t sent_ns;       /* when a step last asked for the outputs */
    int64_t period_due_ns; /* when the next step is due while the task does not run */
};

/* Allocates the queue. The instance's `observed` buffer must exist. */
bool follower_create_queue(struct driver_instance *instance);

/* Fills in the follower's `step` for the present time, without waiting. Returns that time if the
 * step asks for anything, and otherwise the time at which to try again. */
int64_t follower_plan_step(struct driver_instance *instance);

/* Returns the observed values for a `fetch` in that phase: those of the oldest scan in the queue,
 * or else the newest. `latest` must have been taken from the `observed` buffer before the call. */
const uint8_t *follower_take_values(struct follower *follower, uint32_t phase,
                                    const uint8_t *latest);

/* The thread that owns the I/O host calls this every few milliseconds. */
void follower_poll(struct driver_instance *instance);

/* Called after each `publish`, and at the end of each connection. */
void follower_note_published(struct follower *follower);
void follower_disconnect(struct follower *follower);

#endif
