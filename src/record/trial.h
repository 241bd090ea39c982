/* Runs a corrected program beside a replay, on the recorded inputs and times, and compares their
 * outputs after each scan.
 *
 * It takes the recorded values by name and type wherever a recording begins in the middle of a run,
 * and after a scan that was changed in a debugger's pause. Where the recorded program started, it
 * starts too, with the values that this start retained. Through an online change it runs on. */
#ifndef PLCVM_RECORD_TRIAL_H
#define PLCVM_RECORD_TRIAL_H

#include "record/outputs.h"
#include "record/replay.h"

struct trial_difference {
    uint64_t scan; /* 0 while the outputs have been the same */
    int64_t time_ns;
    char text[OUTPUTS_TEXT_MAX];
};

struct trial_summary {
    struct trial_difference first;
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

struct trial;

/* The program is verified, its sharing derived, and it outlives the trial. Of the options, this
 * uses the watchdog. */
struct trial *trial_create(const struct recording *recording, const struct program *corrected,
                           const struct replay_options *options, struct error *error);
void trial_destroy(struct trial *trial);

/* It ends with the recording, or when the corrected program faults. */
enum replay_status trial_step(struct trial *trial, struct error *error);

const struct replay *trial_replay(const struct trial *trial);
struct scheduler *trial_scheduler(const struct trial *trial, uint32_t resource);
const uint8_t *trial_bytes(struct trial *trial, const struct variable *variable);
const struct fault *trial_fault(const struct trial *trial);
const struct trial_summary *trial_summary(const struct trial *trial);

#endif
