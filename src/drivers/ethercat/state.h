/* The application layer's states, INIT to OP, and the reasons that slaves give for leaving them. */
#ifndef PLCVM_DRIVERS_ETHERCAT_STATE_H
#define PLCVM_DRIVERS_ETHERCAT_STATE_H

#include "drivers/ethercat/chain.h"

/* Takes every slave up to the next state, or down to INIT from anywhere. Each slave's
 * `has_command` is false at the first step. */
enum ec_progress ec_state_step(struct ec_chain *chain, enum esc_state target, int64_t elapsed_ns,
                               struct ec_error *error);

/* Asks the slaves that are above a state to go down to it. Returns EC_DONE when none is above
 * it. */
enum ec_progress ec_state_lower(struct ec_chain *chain, enum esc_state target);

/* Returns whether a slave is missing or has left OP. The error then names the first such slave. */
bool ec_state_find_dropout(struct ec_chain *chain, struct ec_error *error);

#endif
