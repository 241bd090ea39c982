/* Gives a corrected program the values with which it joins a replay. */
#ifndef PLCVM_RECORDING_REPLAY_COMPARISON_VALUES_H
#define PLCVM_RECORDING_REPLAY_COMPARISON_VALUES_H

#include "core/recording/replay_comparison.h"

struct replay_comparison_target {
    const struct program *program;
    struct scheduler *const *schedulers;
    struct exchange *exchange;
};

/* The target has just been initialised. At a start it takes what that start retained, and otherwise
 * every value of the replay, by name and type. What it cannot take goes into the summary. */
bool replay_comparison_values_take(struct replay_comparison_target target,
                                   const struct replay *replay, enum segment_origin origin,
                                   struct replay_comparison_summary *summary, struct error *error);

#endif
