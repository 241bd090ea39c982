/* Finds which bits of memory a resource's scans may change. */
#ifndef PLCVM_ANALYSIS_RESOURCE_WRITES_H
#define PLCVM_ANALYSIS_RESOURCE_WRITES_H

#include "model/program/range_set.h"

/* Returns a normalised set that counts bits of memory, as those of stores.h do. It has what the
 * code stores to, the variables of the resource's instances, and what its pointers may reach. The
 * program must be verified, and its sharing derived. */
struct range_set resource_writes_find(const struct program *program, uint32_t resource);

#endif
