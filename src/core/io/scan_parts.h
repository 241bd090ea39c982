/* What the files that implement the scheduler's I/O hooks share. All of it runs on dispatch
 * threads, so it must not allocate, log or wait for a worker. */
#ifndef PLCVM_IO_SCAN_PARTS_H
#define PLCVM_IO_SCAN_PARTS_H

#include "core/io/io_plan.h"

/* The context of one call of a hook by one resource. */
struct hook_call {
    struct io_plan *plan;
    struct io_host *io_host;
    struct scheduler *scheduler;
    uint32_t resource;
};

static inline bool is_halted(const struct io_host *io_host)
{
    return io_host->instances.count > 0 &&
           phase_state(atomic_load(&io_host->phase)) >= PLCVM_HALTED;
}

static inline bool is_halted_alone(const struct io_host *io_host, uint32_t resource)
{
    return io_host->resources_halted >> resource & 1 && io_host->instances.count > 0 &&
           !is_halted(io_host);
}

static inline void store_slice(const struct hook_call *call, const struct io_copies *copies,
                               struct io_copy_slice slice, struct bit_range bits,
                               const uint8_t *bytes)
{
    for (uint32_t i = slice.first; i < slice.first + slice.count; i++)
        if (copies->list.items[i].users & 1U << call->resource)
            io_copy_store(&copies->list.items[i], call->scheduler, bits, bytes);
}

/* scan_inputs.c */
/* Copies an instance's latest fed values to io_host.image and, if asked, to program memory. */
void scan_latch_inputs(const struct hook_call *call, struct driver_instance *instance,
                       bool into_memory);

/* scan_writes.c */
void scan_latch_writes(const struct hook_call *call, struct driver_instance *instance);
void scan_retire_writes(const struct hook_call *call, struct write_ring *ring);

/* scan_observed.c */
enum observed_part {
    OBSERVED_OUTPUTS = 1,
    OBSERVED_OTHERS = 2,
};

/* `parts` is a mask of enum observed_part. */
void scan_load_observed(const struct hook_call *call, unsigned parts);
void scan_offer_observed(const struct io_plan *plan, const struct force_table *forces,
                         struct driver_instance *instance);
/* Queues the round's results for each instance that follows a task which it ran. */
void scan_queue_followed(const struct hook_call *call);

#endif
