/* The blocks of an entry, and the requests that each is cut into. No number is split between two.
 */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_TRANSFER_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_TRANSFER_H

#include "drivers/common/modbus_block.h"
#include "drivers/modbus-client/health.h"
#include "drivers/modbus-client/unit.h"

struct transfer {
    struct block block;
    bool is_write;
    uint32_t per_request; /* bits or registers */
    /* Laid out like the range: what was last sent, or what has come of a read so far. */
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
    int64_t apart_until_ns; /* before which it is merged with no other */
    bool was_merged;        /* the last answer for it came to a merged read */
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

/* What the request covers that starts at position `first` of the block. */
struct wire_span transfer_span(const struct transfer *transfer, uint32_t first);

/* That request for a write, with the values of `copy`. */
struct question transfer_write_question(const struct transfer *transfer, uint32_t first);

#endif
