/* The reports of `plcvm replay`: the description of a recording, and the result of replaying it. */
#ifndef PLCVM_PLCVM_REPLAY_REPORT_H
#define PLCVM_PLCVM_REPLAY_REPORT_H

#include "core/recording/replay_comparison.h"
#include "tools/plcvm/options.h"

/* Describes a recording on standard output. */
void replay_report_recording(const struct recording *recording);

/* These two report the result on standard error, and return the exit status. `scans` is the number
 * of scans that were run. */
enum exit_status replay_report_end(const struct replay *replay, uint64_t scans,
                                   struct error *error);
enum exit_status replay_report_comparison(const struct replay_comparison *comparison,
                                          const struct program *corrected, uint64_t scans);

/* Reports a fault at the end of a segment that is not the recording's last. */
void replay_report_earlier_fault(const struct replay *replay);

#endif
