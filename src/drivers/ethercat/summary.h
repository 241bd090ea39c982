/* Tells the engineer what is on the wire. */
#ifndef PLCVM_DRIVERS_ETHERCAT_SUMMARY_H
#define PLCVM_DRIVERS_ETHERCAT_SUMMARY_H

#include "drivers/ethercat/chain.h"

/* Lists modules from `first` on, as many as fit, and returns the index of the next. Like modules in
 * a row share an item: "1 EK1100, 2-5 EL1008 (8 bits in)". */
size_t ec_summary_line(const struct ec_chain *chain, size_t first, char *text, size_t size);

/* The same for only those whose watchdog is not armed, as "position 2 (AKD), positions 4-6 (Box)".
 * The text is empty if there are none. */
size_t ec_summary_unarmed(const struct ec_chain *chain, size_t first, char *text, size_t size);

/* Differs, but for a rare accident, when the summary does. */
uint64_t ec_summary_digest(const struct ec_chain *chain);

#endif
