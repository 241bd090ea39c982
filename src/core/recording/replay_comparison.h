/* Runs a corrected program beside a replay, on the recorded inputs and times, and compares their
 * outputs after each scan.
 *
 * It takes the recorded values by name and type wherever a recording begins in the middle of a run,
 * and after a scan that was changed in a debugger's pause. Where the recorded program started, it
 * starts too, with the values that this start retained. Through an online change it runs on. */
#ifndef PLCVM_RECORDING_REPLAY_COMPARISON_H
#define PLCVM_RECORDING_REPLAY_COMPARISON_H

#include "core/recording/outputs.h"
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
    uint32_t lost_values; /* of the recorded program, that the corrected one could not take */
    char first_lost[2 * SYMBOLS_NAME_MAX]; /* its name, and why */
    uint64_t dropped_writes; /* to something that the corrected program lacks or cannot hold */
    /* Variables with a new initial value, which a start replaced with the retained one. */
    uint32_t unused_initials;
    char first_unused[SYMBOLS_NAME_MAX];
    uint64_t paused_scans; /* that it did not run, since a debugger changed them midway */
    uint64_t last_paused_scan;
    const char *idle_task; /* one that the recorded program lacks, so that it never runs */
};

struct replay_comparison;

/* The program is verified, its sharing derived, and it outlives the trial. Of the options, this
 * uses the watchdog. */
struct replay_comparison *replay_comparison_create(const struct recording *recording,
                                                   const struct program *corrected,
                                                   const struct replay_options *options,
                                                   struct error *error);
void replay_comparison_destroy(struct replay_comparison *comparison);

/* It ends with the recording, or when the corrected program faults. */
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
