/* Gives a corrected program the values with which it joins a replay. */
#ifndef PLCVM_RECORD_TRIAL_VALUES_H
#define PLCVM_RECORD_TRIAL_VALUES_H

#include "record/trial.h"

struct trial_target {
    const struct program *program;
    struct scheduler *const *schedulers;
    struct exchange *exchange;
};

/* The target has just been initialised. At a start it takes what that start retained, and otherwise
 * every value of the replay, by name and type. What it cannot take goes into the summary. */
bool trial_values_take(struct trial_target target, const struct replay *replay,
                       enum segment_origin origin, struct trial_summary *summary,
                       struct error *error);

#endif
