/* Sets up sync managers and FMMUs as the EEPROMs describe them. */
#ifndef PLCVM_DRIVERS_ETHERCAT_MAPPING_H
#define PLCVM_DRIVERS_ETHERCAT_MAPPING_H

#include "drivers/ethercat/chain.h"
#include "drivers/ethercat/image.h"

/* The slaves must be in INIT. */
bool ec_map_mailboxes(struct ec_chain *chain, struct ec_error *error);

/* The slaves must be in PREOP, and their sizes must have been checked against the image's
 * modules. */
bool ec_map_process_data(struct ec_chain *chain, const struct ec_image *image,
                         struct ec_error *error);

/* Enables or disables the outputs of simple terminals. These drive their outputs in any state, so
 * their EEPROMs ask the master to enable the sync managers only in OP. */
bool ec_map_switch_outputs(struct ec_chain *chain, bool on, struct ec_error *error);

#endif
