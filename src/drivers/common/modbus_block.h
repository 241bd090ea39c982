/* A block ties consecutive coils or registers to a range of the process image, or to a variable. */
#ifndef PLCVM_DRIVERS_COMMON_MODBUS_BLOCK_H
#define PLCVM_DRIVERS_COMMON_MODBUS_BLOCK_H

#include "drivers/common/modbus_wire.h"
#include "plcvm/driver.h"

/* The order of a value's bytes on the wire, where A is the most significant. */
enum block_order {
    BLOCK_ABCD = 0,
    BLOCK_CDAB = 1, /* the bit for swapped words */
    BLOCK_BADC = 2, /* the bit for swapped bytes */
    BLOCK_DCBA = 3,
};

/* How the values of a range become bits or registers. */
enum block_form {
    BLOCK_PLAIN,    /* packed bits, or numbers of 16, 32 or 64 bits */
    BLOCK_BOOLS,    /* a byte for each bit */
    BLOCK_UNSIGNED, /* a register for each number of 8 bits, or of a wider enumeration */
    BLOCK_SIGNED,
    BLOCK_STRING, /* two characters in a register, then zeros to the full length */
    BLOCK_WSTRING,
};

struct block {
    enum wire_table table;
    uint32_t address;
    uint32_t quantity; /* of bits or registers */
    /* Bits or registers in one value: 1, 2 or 4, or any number for a text. */
    uint32_t per_value;
    enum block_order order;
    struct plcvm_range *range;
    enum block_form form;
};

/* A block as the configuration describes it. */
struct block_config {
    enum wire_table table;
    uint32_t address;
    enum block_order order;
    const char *variable; /* or NULL for `count` units from `at` */
    struct plcvm_address at;
    uint32_t count;
    bool is_wide; /* an enumeration takes all the registers of its integer */
};

extern const char *const block_table_names[];

enum block_order block_get_order(struct plcvm_host *host, const struct plcvm_config *config,
                                 enum block_order fallback);

/* These read a block's keys and map its range. Both return false after reporting an error to the
 * host. */
bool block_get_config(struct plcvm_host *host, const struct plcvm_config *item,
                      enum block_order order, struct block_config *config);
bool block_map(struct plcvm_host *host, const struct plcvm_config *where,
               const struct block_config *config, unsigned access, struct block *block);

bool block_overlaps(const struct block *a, const struct block *b);

static inline bool block_holds_text(const struct block *block)
{
    return block->form == BLOCK_STRING || block->form == BLOCK_WSTRING;
}

/* Both convert `quantity` bits or registers between position `first` of `values`, which is laid out
 * like the block's range, and position `at` of `wire`. Decoding returns false if a number does not
 * fit its variable or a text is too long, and `values` must then be discarded. */
void block_encode(const struct block *block, const uint8_t *values, uint32_t first, uint8_t *wire,
                  uint32_t at, uint32_t quantity);
bool block_decode(const struct block *block, uint8_t *values, uint32_t first, const uint8_t *wire,
                  uint32_t at, uint32_t quantity);

#endif
