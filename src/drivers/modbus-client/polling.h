/* Runs one poll of a unit: decides which blocks to write and read, and whether a failure is a
 * block's or the whole unit's.
 *
 * A block that the unit refuses fails alone, and has its own back-off. A request that gets no reply
 * fails the whole entry at first. The next attempt begins with another block, and if the unit
 * answers for that one, only the unanswered block counts as failed from then on. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_POLLING_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_POLLING_H

#include "drivers/common/pace.h"
#include "drivers/modbus-client/transfer.h"

struct device {
    struct plcvm_host *host;
    struct modbus_unit unit;
    struct transfer_list blocks;
    struct health_rules rules;
    struct pace pace;

    enum plcvm_state state; /* at the last fetch */
    bool is_whole_poll;     /* false if it only retries failed blocks */
    bool is_recovering;     /* the entry's last poll failed */
};

/* Call this before the first poll, and after one that failed. */
void poll_reset(struct device *device);

/* Returns when the next poll, or the next retry of a block, is due. */
int64_t poll_due_ns(const struct device *device);

/* The caller must have taken the line. Returns false, after giving the host the cause, if the unit
 * has failed. */
bool poll_run(struct device *device, bool has_new_state);

#endif
