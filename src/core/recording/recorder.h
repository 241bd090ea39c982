/* The flight recorder. It outlasts programs: each has a reel, with a tape for each resource, and
 * what is left of the reels before it is the recorder's past.
 *
 * One thread owns a recorder and reads the reels. Every function here takes NULL for a reel. */
#ifndef PLCVM_RECORDING_RECORDER_H
#define PLCVM_RECORDING_RECORDER_H

#include "core/recording/format.h"
#include "core/scheduler/scheduler.h"

struct recorder_limits {
    int64_t window_ns;
    uint32_t memory_bytes; /* for a reel; and as much again for the past */
    int64_t poll_gap_ns;   /* the least time between two rounds off the grid */
};

struct recorder;
struct track_set;

/* The clock is the schedulers', and outlives the recorder. */
struct recorder *recorder_create(struct recorder_limits limits, struct clock *clock,
                                 struct error *error);
void recorder_destroy(struct recorder *recorder);

/* Before the first start: no stored values were found for it, so it is recorded as a fresh one. */
void recorder_expect_fresh_start(struct recorder *recorder);

/* The least limit under which a program can be recorded. */
uint64_t track_set_least_bytes(const struct program *program);
bool recorder_has_room(const struct recorder *recorder, const struct program *program);

/* On any thread, before the schedulers start; the recorder has room for the program. */
struct track_set *track_set_create(struct recorder *recorder, const struct program *program,
                                   struct scheduler *const schedulers[], struct exchange *exchange,
                                   struct error *error);
void track_set_destroy(struct track_set *track_set);

/* On the scan path, with no resource in a round: before and after memory is filled afresh. */
void track_set_stop(struct track_set *track_set);
void track_set_begin(struct track_set *track_set, enum segment_origin origin);

/* On the scan path, after a resource's round or halt and in any other gap. */
void track_set_poll(struct track_set *track_set, uint32_t resource);

/* For the owner: the rest. */

struct track_set_status {
    uint64_t bytes;
    uint64_t missed_scans;
    bool is_behind;  /* a resource misses its scans, since its snapshot fits no gap */
    int64_t copy_ns; /* how long the slowest snapshot takes */
};

struct track_set_status track_set_status(const struct track_set *track_set);
uint64_t recorder_scans(const struct recorder *recorder);

/* Has each resource hash its memory, so that a replay can be checked to its very end. */
void track_set_ask(struct track_set *track_set);
bool track_set_has_answered(const struct track_set *track_set);
/* Whether each resource has halted and hashed its memory, which it does unasked. */
bool track_set_is_sealed(const struct track_set *track_set);

/* For the reel of a program that has been replaced: keeps what it holds. */
void recorder_retire(struct recorder *recorder, struct track_set *track_set);
/* Frees the past, once the reel no longer reaches back to it. */
void recorder_forget(struct recorder *recorder, const struct track_set *track_set);

enum capture_result {
    CAPTURE_DONE,
    CAPTURE_EMPTY, /* nothing has been recorded */
    CAPTURE_BUSY,  /* a snapshot is being taken just now */
};

/* Adds the past and the reel to a draft: up to each resource's last hash or, if not `to_hash`, its
 * last round. Recording goes on meanwhile. Unless it is done, the draft is as it was. */
enum capture_result recorder_capture(struct recorder *recorder, struct track_set *track_set,
                                     bool to_hash, struct draft *draft);

#endif
