/* Reading neighbouring blocks in one request. No address is asked for that no block has. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_MERGE_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_MERGE_H

#include "drivers/modbus-client/transfer.h"

/* `count` blocks, from `first` on by way of `above`. */
struct merged_read {
    struct transfer *first;
    size_t count;
    struct wire_span span;
    bool is_proven; /* the unit has answered a merged read for each of them */
};

/* Links each read to its neighbours, unless the entry says not to. False after recording an error.
 */
bool merge_configure(struct plcvm_host *host, const struct plcvm_config *config,
                     const struct transfer_list *list);

/* The most that can be read with a block, among those that are due and have not failed. */
struct merged_read merge_around(const struct transfer_list *list, struct transfer *transfer,
                                int64_t now_ns);

#endif
