/* The recorder keeps the recent history of the running program in memory, so that it can be
 * saved and replayed.
 *
 * The recorder outlasts online changes. Each program has a track set, with a track writer for each
 * resource. When a program is replaced, its track set is retired: the recorder keeps its contents
 * for as long as they are within the limits.
 *
 * One thread owns the recorder and reads the track sets. Functions that are given a track set
 * accept NULL, and then record nothing. */
#ifndef PLCVM_RECORDING_RECORDER_H
#define PLCVM_RECORDING_RECORDER_H

#include "core/recording/format.h"
#include "core/scheduler/scheduler.h"

struct recorder_limits {
    int64_t window_ns;
    uint32_t memory_bytes; /* for one track set; retired ones may use as much again */
    int64_t poll_gap_ns;   /* the least time between two rounds that are not on the grid */
};

struct recorder;
struct track_set;

/* The clock must be the one that the schedulers use, and must outlive the recorder. */
struct recorder *recorder_create(struct recorder_limits limits, struct clock *clock,
                                 struct error *error);
void recorder_destroy(struct recorder *recorder);

/* Says that no stored retained values were found, so that the first start is recorded as
 * SEGMENT_FRESH_START. It must be called before that start. */
void recorder_expect_fresh_start(struct recorder *recorder);

/* Returns the smallest `memory_bytes` with which a program can be recorded. */
uint64_t track_set_least_bytes(const struct program *program);
bool recorder_has_room(const struct recorder *recorder, const struct program *program);

/* Any thread may call this, before the schedulers start. recorder_has_room must be true for the
 * program. */
struct track_set *track_set_create(struct recorder *recorder, const struct program *program,
                                   struct scheduler *const schedulers[], struct exchange *exchange,
                                   struct error *error);
void track_set_destroy(struct track_set *track_set);

/* A dispatch thread calls these before and after program memory is filled anew, while no resource
 * is in a round. */
void track_set_stop(struct track_set *track_set);
void track_set_begin(struct track_set *track_set, enum segment_origin origin);
/* Used in place of track_set_stop while some resources are running. */
void track_set_interrupt(struct track_set *track_set);

/* Takes a snapshot or a hash if one is due. A resource's dispatch thread calls this after each
 * round and each halt, and whenever else it wakes. */
void track_set_poll(struct track_set *track_set, uint32_t resource);

/* Only the recorder's owner calls the remaining functions. */

struct track_set_status {
    uint64_t bytes;
    uint64_t missed_scans;
    bool is_behind;  /* scans go unrecorded, as no snapshot fits between two rounds */
    int64_t copy_ns; /* how long the slowest snapshot takes */
};

struct track_set_status track_set_status(const struct track_set *track_set);
uint64_t recorder_scans(const struct recorder *recorder);

/* Asks each resource to hash its memory, so that a replay can be checked to its very end. */
void track_set_request_hashes(struct track_set *track_set);
bool track_set_has_hashes(const struct track_set *track_set);
/* Whether every resource has halted and logged a final hash, which it does without being asked. */
bool track_set_is_sealed(const struct track_set *track_set);

/* Keeps a copy of what the track set of a replaced program holds. */
void recorder_retire(struct recorder *recorder, struct track_set *track_set);
/* Frees the copies of retired track sets once the current one has overwritten its own beginning,
 * and so no longer continues them. */
void recorder_drop_unreachable(struct recorder *recorder, const struct track_set *track_set);

enum capture_result {
    CAPTURE_DONE,
    CAPTURE_EMPTY, /* nothing has been recorded */
    CAPTURE_BUSY,  /* a snapshot is being taken just now */
};

/* Appends the retired track sets and the current one to a file that is being built. Each resource's
 * log is taken up to its last hash if `to_hash` is set, and otherwise up to its last round.
 * Recording goes on meanwhile. Nothing is appended unless the result is CAPTURE_DONE. */
enum capture_result recorder_capture(struct recorder *recorder, struct track_set *track_set,
                                     bool to_hash, struct recording_buffer *buffer);

#endif
