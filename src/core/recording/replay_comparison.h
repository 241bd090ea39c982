/* Runs a corrected program beside a replay, on the recorded inputs and times, and compares their
 * outputs after each scan.
 *
 * The corrected program copies the recorded program's values, by name and type, wherever a
 * recording begins in the middle of a run, and after a scan that was changed during a debugger's
 * pause. Where the recorded program started, it starts too, with the retained values of that start.
 * It keeps running through a recorded online change. */
#ifndef PLCVM_RECORDING_REPLAY_COMPARISON_H
#define PLCVM_RECORDING_REPLAY_COMPARISON_H

#include "core/recording/output_comparison.h"
#include "core/recording/replay.h"

struct replay_comparison_difference {
    uint64_t scan; /* 0 while the outputs have been the same */
    int64_t time_ns;
    char text[OUTPUTS_TEXT_MAX];
};

struct replay_comparison_summary {
    struct replay_comparison_difference first;
    uint64_t differing_scans;
    bool has_outputs;
    uint32_t lost_values; /* recorded values that the corrected program could not take */
    char first_lost[2 * SYMBOLS_NAME_MAX]; /* the first one's name, and why */
    uint64_t dropped_writes; /* to something that the corrected program lacks or cannot hold */
    /* Counts the variables whose new initial value had no effect, because a start restored a
     * retained value. */
    uint32_t unused_initials;
    char first_unused[SYMBOLS_NAME_MAX];
    uint64_t paused_scans; /* scans not compared, since a debugger changed them midway */
    uint64_t last_paused_scan;
    const char *idle_task; /* a task that the recorded program lacks, so that it never runs */
};

struct replay_comparison;

/* `corrected` must be verified, have been through sharing_derive, and outlive the comparison. Only
 * the watchdog's members of `options` are used. */
struct replay_comparison *replay_comparison_create(const struct recording *recording,
                                                   const struct program *corrected,
                                                   const struct replay_options *options,
                                                   struct error *error);
void replay_comparison_destroy(struct replay_comparison *comparison);

/* Runs the next scan in both programs. The comparison ends with the recording, or when the
 * corrected program faults. */
enum replay_status replay_comparison_step(struct replay_comparison *comparison,
                                          struct error *error);

const struct replay *replay_comparison_replay(const struct replay_comparison *comparison);
struct scheduler *replay_comparison_scheduler(const struct replay_comparison *comparison,
                                              uint32_t resource);
const uint8_t *replay_comparison_bytes(struct replay_comparison *comparison,
                                       const struct variable *variable);
const struct fault *replay_comparison_fault(const struct replay_comparison *comparison);
const struct replay_comparison_summary *
replay_comparison_summary(const struct replay_comparison *comparison);

#endif
