/* What replay says about a recording, and about how it went. */
#ifndef PLCVM_PLCVM_REPLAY_REPORT_H
#define PLCVM_PLCVM_REPLAY_REPORT_H

#include "core/recording/replay_comparison.h"
#include "tools/plcvm/options.h"

/* On standard output. */
void replay_report_recording(const struct recording *recording);

/* These explain on standard error, and return the exit status. `scans` were run. */
enum exit_status replay_report_end(const struct replay *replay, uint64_t scans,
                                   struct error *error);
enum exit_status replay_report_replay_comparison(const struct replay_comparison *comparison,
                                                 const struct program *corrected, uint64_t scans);

/* For the end of a segment that others follow. */
void replay_report_earlier_fault(const struct replay *replay);

#endif
