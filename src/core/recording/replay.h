/* Runs a recording again, scan by scan, on ordinary schedulers that have no port.
 *
 * A replay always stands after some scan: at first after the first segment's base_scan. */
#ifndef PLCVM_RECORDING_REPLAY_H
#define PLCVM_RECORDING_REPLAY_H

#include "core/recording/recording.h"
#include "core/scheduler/debug_hook.h"
#include "model/symbols/symbols.h"

struct replay;

/* What reached a resource's memory from outside the program. */
struct replay_put {
    uint32_t resource;
    struct memory_range range;
    const uint8_t *bytes;
    uint8_t mask;
};

struct replay_round {
    uint64_t scan;
    uint32_t resource;
    int64_t time_ns;
    const uint32_t *tasks; /* all that were ready, in running order */
    uint32_t task_count;
    bool has_paused_puts; /* memory was changed among its statements, in a debugger's pause */
};

/* All zero will do. The functions may be NULL. */
struct replay_options {
    /* Ends a scan that takes longer than this by that clock, which a damaged file could cause. */
    struct clock *watchdog_clock;
    int64_t watchdog_ns;
    /* Allows replay_set_debug_hook. The replay then also enters a task that the watchdog
     * interrupted, rather than stop before it. */
    bool is_for_debugger;

    void *context;
    /* The schedulers are new, and have not run: the place to choose an engine or set breakpoints.
     * Those before them are destroyed. A failure fails the call that led here. */
    bool (*on_program)(void *context, struct replay *replay, struct error *error);
    void (*on_put)(void *context, const struct replay_put *put);
    void (*on_round)(void *context, const struct replay_round *round); /* before its tasks */
    /* After a scan without a fault, when memory holds the outputs that it gave the drivers. */
    void (*on_commit)(void *context, const struct replay_round *round);
};

/* How the replay compares with the hashes and faults of the recorded run, since it last went back.
 */
struct replay_verdict {
    uint64_t matched_scan; /* the last after which memory was compared and equal, or the base */
    uint64_t check_count;
    uint64_t unchecked_count; /* scans that no hash has followed yet */
    bool differs;
    uint64_t differing_scan; /* it first differed after matched_scan, and no later than this */
};

enum replay_status {
    REPLAY_STEPPED,
    REPLAY_ENDED, /* nothing was left to do */
    REPLAY_FAILED,
};

/* The recording outlives the replay. After any failure a replay can only be destroyed. */
struct replay *replay_create(const struct recording *recording,
                             const struct replay_options *options, struct error *error);
void replay_destroy(struct replay *replay);

/* Runs the next scan with its inputs or, at the end of a segment, moves to the next one's base. */
enum replay_status replay_step(struct replay *replay, struct error *error);

/* Goes to just after the last scan that is no later than `scan`, or else to the very beginning.
 * Going back runs the segment again from its snapshots. */
bool replay_seek(struct replay *replay, uint64_t scan, struct error *error);

/* From the next scan on; NULL takes it away. */
void replay_set_debug_hook(struct replay *replay, struct debug_hook *debug_hook);

/* The scan that it stands after or, inside one, that scan. */
uint64_t replay_scan(const struct replay *replay);
/* The same in full; NULL at a segment's base. */
const struct replay_round *replay_round(const struct replay *replay);
/* The scan that the next step would run; 0 if it would move to another segment, or end. */
uint64_t replay_next_scan(const struct replay *replay);
bool replay_has_ended(const struct replay *replay);

/* These change with the segment. */
const struct segment *replay_segment(const struct replay *replay);
const struct program *replay_program(const struct replay *replay);
struct scheduler *replay_scheduler(const struct replay *replay, uint32_t resource);

/* A variable's bytes between scans, when a resource's own copy of a shared global may be stale. */
const uint8_t *replay_bytes(const struct replay *replay, const struct variable *variable);

/* The segment's fault, once it has been reached; otherwise NULL. */
const struct fault *replay_fault(const struct replay *replay);
/* The scan in which that happened, or 0 if it was between scans. */
uint64_t replay_fault_scan(const struct replay *replay);
/* Whether the watchdog interrupted a task there. Memory is then as that task found it or, for a
 * debugger, as the task left it. */
bool replay_has_hung(const struct replay *replay);
/* For a debugger: whether the recording lacks that memory, so that it is of an earlier moment in
 * the task. */
bool replay_lacks_hung_memory(const struct replay *replay);

struct replay_verdict replay_verdict(const struct replay *replay);

#endif
