/* Reads the EEPROMs of all slaves in parallel. */
#ifndef PLCVM_DRIVERS_ETHERCAT_EEPROM_H
#define PLCVM_DRIVERS_ETHERCAT_EEPROM_H

#include "drivers/ethercat/chain.h"

/* Makes one step of the reading, which in the end fills each slave's `sii`. `*advanced_ns` holds
 * when the reading began or last made progress. */
enum ec_progress ec_eeprom_step(struct ec_chain *chain, int64_t *advanced_ns,
                                struct ec_error *error);

#endif
