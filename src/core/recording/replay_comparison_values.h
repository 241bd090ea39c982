/* Sets the variables of a corrected program at the point where it joins a replay. */
#ifndef PLCVM_RECORDING_REPLAY_COMPARISON_VALUES_H
#define PLCVM_RECORDING_REPLAY_COMPARISON_VALUES_H

#include "core/recording/replay_comparison.h"

struct replay_comparison_target {
    const struct program *program;
    struct scheduler *const *schedulers;
    struct exchange *exchange;
};

/* The target must just have been initialised. If `origin` is a start, the target gets the values
 * that this start retained. Otherwise it gets every value of the replay, matched by name and type.
 * Values that it cannot take are counted in the summary. */
bool replay_comparison_values_take(struct replay_comparison_target target,
                                   const struct replay *replay, enum segment_origin origin,
                                   struct replay_comparison_summary *summary, struct error *error);

#endif
