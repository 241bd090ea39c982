/* Keeps the timestamps of the ranges that drivers map with `map_dated`.
 *
 * A variable's timestamp is the end of the last round that ran a task which may write it. If no
 * task writes it at a steady rate, as with a setpoint or the result of an event task, it counts as
 * current in every round of its resource. */
#ifndef PLCVM_IO_TIMESTAMPS_H
#define PLCVM_IO_TIMESTAMPS_H

#include "core/io/driver_instance.h"
#include "core/io/io_copy.h"

/* A task, or else every round of a resource, that renews the timestamp of one range. */
struct timestamp_source {
    struct mapping *mapping;
    uint32_t resource;
    uint32_t task;       /* PROGRAM_NONE for every round */
    int64_t interval_ns; /* 0 unless it is cyclic */
    uint64_t scans;      /* the task's count of scans when the round began */
};

struct timestamps {
    VECTOR(struct timestamp_source) sources;
    struct memory_usage *usages; /* what each task reads and writes; NULL once all are added */
};

/* Adds the sources of a mapping, whose variable `copy` describes. Returns false if memory runs
 * out. */
bool timestamps_add(struct timestamps *timestamps, const struct program *program,
                    struct mapping *mapping, const struct io_copy *copy);
/* Frees the data that only timestamps_add needs. */
void timestamps_finish(struct timestamps *timestamps, const struct program *program);

/* The scan calls these, with the I/O host's lock held. */
void timestamps_clear(const struct timestamps *timestamps);
void timestamps_begin_round(const struct timestamps *timestamps, const struct scheduler *scheduler,
                            uint32_t resource);
void timestamps_end_round(const struct timestamps *timestamps, const struct scheduler *scheduler,
                          uint32_t resource, struct clock *clock);

#endif
