/* Records one resource, in two chapters that take turns. Each is a snapshot of memory and a log of
 * what followed, which only grows; so a reader needs no more than that no chapter is begun anew.
 *
 * The writer is whoever may use the resource's scheduler, and keeps the rules of the scan path. */
#ifndef PLCVM_RECORDING_TRACK_WRITER_H
#define PLCVM_RECORDING_TRACK_WRITER_H

#include <stdatomic.h>

#include "core/recording/entry.h"
#include "core/recording/recording.h"
#include "core/scheduler/record_hook.h"
#include "core/scheduler/scheduler.h"

struct track_buffer {
    uint8_t *snapshot; /* the log follows it */
    uint8_t *log;
    uint64_t run; /* which start or change it follows, from 1; 0 while it is unused */
    uint64_t scan;
    enum segment_origin origin;
    bool continues;             /* the other chapter, without a gap */
    _Atomic uint32_t published; /* the log's length at the end of a round or gap */
    _Atomic uint32_t checked;   /* and at its last hash */
};

struct track_writer_setup {
    const struct program *program;
    uint32_t resource;
    struct scheduler *scheduler;
    struct exchange *exchange;
    struct clock *clock;
    _Atomic uint64_t *scans; /* the count of all resources' */
    int64_t period_ns;
    uint32_t log_capacity;
    uint32_t log_reserve; /* by which the capacity grows for the memory that a hung scan leaves */
};

struct track_writer {
    struct record_hook record_hook; /* first, so that it leads back here */
    struct track_writer_setup setup;
    const uint8_t *memory;

    /* Under `is_held`, which neither side waits for. */
    atomic_bool is_held;
    struct track_buffer track_buffers[2];
    struct track_buffer *current;

    /* From the reader. */
    _Atomic uint64_t asked; /* counts the requests for a hash */
    /* To the reader. */
    _Atomic uint64_t answered;
    _Atomic uint64_t track_buffer_count;
    _Atomic uint64_t missed_scans;
    atomic_bool is_sealed; /* the resource has halted, and a hash stands after all that it did */
    atomic_bool is_behind; /* its last scan was missed, for want of a snapshot */
    _Atomic int64_t copy_ns;

    /* The writer's. */
    uint8_t *at;       /* NULL while nothing is being logged */
    uint32_t capacity; /* of the current log */
    struct entry_base base;
    uint64_t run;
    enum segment_origin origin; /* of the next chapter */
    bool is_wanted;
    bool has_fault;
    bool has_hung; /* its last round was interrupted, and the memory that this left is not logged
                      yet */
    bool has_puts; /* since the last round or moment */
    int64_t turn_at;
    int64_t fastest_copy_ns;
};

/* Allocates and touches all that the tape will need, and becomes the scheduler's witness. */
bool track_writer_init(struct track_writer *track_writer, const struct track_writer_setup *setup);
void track_writer_free(struct track_writer *track_writer);

/* Around anything that changes memory unseen. After a start there is time for any snapshot. */
void track_writer_stop(struct track_writer *track_writer);
void track_writer_begin(struct track_writer *track_writer, enum segment_origin origin);

/* Between rounds: takes a snapshot or a hash that is due, if it ends before the next grid point. */
void track_writer_poll(struct track_writer *track_writer);

/* For a resource that will never run again: ends the log with a hash. */
void track_writer_finish(struct track_writer *track_writer);

/* For the reader. While it holds the tape no chapter begins. */
bool track_writer_try_hold(struct track_writer *track_writer);
void track_writer_release(struct track_writer *track_writer);
struct track_buffer *track_writer_previous(struct track_writer *track_writer);

#endif
