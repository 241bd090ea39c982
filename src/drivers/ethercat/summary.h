/* Describes the modules that were found, for the journal and the status. */
#ifndef PLCVM_DRIVERS_ETHERCAT_SUMMARY_H
#define PLCVM_DRIVERS_ETHERCAT_SUMMARY_H

#include "drivers/ethercat/chain.h"

/* Lists as many modules from `first` on as fit, and returns the index of the next. Equal modules in
 * a row share an item: "1 EK1100, 2-5 EL1008 (8 bits in)". */
size_t ec_summary_line(const struct ec_chain *chain, size_t first, char *text, size_t size);

/* As ec_summary_line, for only the modules whose watchdog is not armed: "position 2 (AKD),
 * positions 4-6 (Box)". The text is empty if there are none. */
size_t ec_summary_unarmed(const struct ec_chain *chain, size_t first, char *text, size_t size);

/* Returns a hash of the summary, to detect that the chain has changed. */
uint64_t ec_summary_digest(const struct ec_chain *chain);

#endif
