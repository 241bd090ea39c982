/* When the values of dated ranges were made.
 *
 * A variable is as old as the last scan of a task that may write it. One that no task writes at a
 * steady rate, such as a setpoint or the result of an event, holds in every round of its resource.
 */
#ifndef PLCVM_IO_ROUND_DATES_H
#define PLCVM_IO_ROUND_DATES_H

#include "core/io/driver_instance.h"
#include "core/io/io_copy.h"

/* One task, or every round of one resource, that renews one range. */
struct round_source {
    struct mapping *mapping;
    uint32_t resource;
    uint32_t task;       /* or PROGRAM_NONE */
    int64_t interval_ns; /* 0 unless it is cyclic */
    uint64_t scans;      /* of the task, when the round began */
};

struct round_dates {
    VECTOR(struct round_source) sources;
    struct usage *usages; /* of each task; only while sources are being added */
};

/* `step` copies the mapping's variable. False when memory has run out. */
bool round_dates_add(struct round_dates *dates, const struct program *program,
                     struct mapping *mapping, const struct io_copy *copy);
/* Frees what only the adding needed. */
void round_dates_finish(struct round_dates *dates, const struct program *program);

/* The scan's, under the hub's lock. */
void round_dates_clear(const struct round_dates *dates);
void round_dates_begin_round(const struct round_dates *dates, const struct scheduler *scheduler,
                             uint32_t resource);
void round_dates_end_round(const struct round_dates *dates, const struct scheduler *scheduler,
                           uint32_t resource, struct clock *clock);

#endif
