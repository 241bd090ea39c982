/* One poll of a unit: which blocks are written and read, and whose fault a failure is.
 *
 * A block that the unit refuses fails alone, and has a back-off of its own. A request that gets no
 * reply fails the whole entry at first. The next attempt begins with another block, and if the unit
 * answers for that one, the silence is the first block's own from then on. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_POLLING_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_POLLING_H

#include "drivers/common/pace.h"
#include "drivers/modbus-client/transfer.h"

struct device {
    struct plcvm_host *host;
    struct unit unit;
    struct transfer_list blocks;
    struct health_rules rules;
    struct pace pace;

    enum plcvm_state state; /* at the last fetch */
    bool is_whole_poll;     /* not only the next attempt of a block that has failed */
    bool is_recovering;     /* the entry's last poll failed */
};

/* Before the first poll, and after one that failed. */
void poll_reset(struct device *device);

/* When the next poll, or the next attempt of a block, is due. */
int64_t poll_due_ns(const struct device *device);

/* The caller has taken the line. Returns false, with the cause given, if the unit is gone. */
bool poll_run(struct device *device, bool has_new_state);

#endif
