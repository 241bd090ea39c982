/* The time grid of a cyclic task, as a pure state machine. Slot k is due k intervals after the
 * epoch, however late earlier slots were. All times here count from the epoch. */
#ifndef PLCVM_SCHEDULER_GRID_H
#define PLCVM_SCHEDULER_GRID_H

#include <stdbool.h>
#include <stdint.h>

struct grid {
    int64_t interval;
    int64_t next_due;
};

struct grid_step {
    struct grid next;
    bool due;
    int64_t slot_time; /* the newest grid point that has been reached */
    uint64_t skipped;  /* how many older slots were missed; they are never run */
};

static inline struct grid_step grid_advance(struct grid grid, int64_t now)
{
    if (now < grid.next_due)
        return (struct grid_step){.next = grid};
    const int64_t late = now - grid.next_due;
    const int64_t skipped = late < grid.interval ? 0 : late / grid.interval;
    const int64_t slot_time = grid.next_due + skipped * grid.interval;
    return (struct grid_step){.next = {grid.interval, slot_time + grid.interval},
                              .due = true,
                              .slot_time = slot_time,
                              .skipped = (uint64_t)skipped};
}

#endif
