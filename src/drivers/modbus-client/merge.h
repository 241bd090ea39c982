/* Merges the reads of neighbouring blocks into one request. It never covers a gap between blocks,
 * since the device might refuse those addresses. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_MERGE_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_MERGE_H

#include "drivers/modbus-client/transfer.h"

/* A read of `count` blocks: `first`, and those reached by following `above`. */
struct merged_read {
    struct transfer *first;
    size_t count;
    struct wire_span span;
    bool is_proven; /* the unit has answered a merged read for each of them */
};

/* Links each read block to its neighbours, unless the entry has `merge: false`. Returns false after
 * reporting an error to the host. */
bool merge_configure(struct plcvm_host *host, const struct plcvm_config *config,
                     const struct transfer_list *list);

/* Returns the largest read that includes a block. Only blocks that are due and have not failed are
 * merged. */
struct merged_read merge_around(const struct transfer_list *list, struct transfer *transfer,
                                int64_t now_ns);

#endif
