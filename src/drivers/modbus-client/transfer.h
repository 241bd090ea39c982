/* A transfer is one block under an entry's `read:` or `write:`. A long block takes several
 * requests, but no number is ever split between two. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_TRANSFER_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_TRANSFER_H

#include "drivers/common/modbus_block.h"
#include "drivers/modbus-client/health.h"
#include "drivers/modbus-client/unit.h"

struct transfer {
    struct block block;
    bool is_write;
    uint32_t per_request; /* bits or registers */
    /* The values last sent, or those read so far, laid out like the range. */
    uint8_t *copy;
    struct block_health health;

    /* Only for writing. */
    bool single;     /* with function 5 or 6 */
    bool is_written; /* the unit has acknowledged `copy` */
    int64_t written_ns;

    /* Only for reading. */
    bool is_due; /* in this poll */
    /* Its neighbours in the order of tables and addresses; NULL at the ends or with merging off. */
    struct transfer *below;
    struct transfer *above;
    int64_t apart_until_ns; /* it is not merged before this time */
    bool was_merged;        /* it was last read as a part of a merged read */
};

struct transfer_list {
    struct transfer *items; /* the reads, then the writes */
    size_t count;
    size_t read_count;
    uint32_t max_bits; /* of a read */
    uint32_t max_registers;
};

/* Reads the entry's `read:` and `write:`. The caller frees the list, also after a failure. */
bool transfers_configure(struct plcvm_host *host, const struct plcvm_config *config,
                         struct transfer_list *list);
void transfers_free(struct transfer_list *list);

/* Returns the span of the request that starts at position `first` of the block. */
struct wire_span transfer_span(const struct transfer *transfer, uint32_t first);

/* Builds that request for a write block, with the values in `copy`. */
struct query transfer_write_query(const struct transfer *transfer, uint32_t first);

#endif
