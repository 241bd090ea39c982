/* The slave information interface: what a slave's EEPROM says about it. */
#ifndef PLCVM_DRIVERS_ETHERCAT_SII_H
#define PLCVM_DRIVERS_ETHERCAT_SII_H

#include <stddef.h>
#include <stdint.h>

#include "drivers/ethercat/error.h"
#include "drivers/ethercat/esc.h"

/* Offsets are in bytes. */
enum {
    SII_VENDOR = 0x10,
    SII_PRODUCT = 0x14,
    SII_REVISION = 0x18,
    SII_MAILBOXES = 0x30, /* start and length of the one to the slave, then of the one from it */
    SII_KILOBITS = 0x7C,  /* the EEPROM's size, less one */
    SII_CATEGORIES = 0x80,
    SII_MAX_SIZE = 0x10000,

    SII_CATEGORY_HEADER = 4, /* type, and length in words */
    SII_GENERAL_ORDER = 2,   /* the number of the string with the order code */
    SII_RECORD_SIZE = 8,     /* of a sync manager, a PDO and a PDO entry alike */
    SII_SYNC_FLAGS = 6,
    SII_SYNC_TYPE = 7,
    SII_PDO_ENTRIES = 2,
    SII_PDO_SYNC = 3,
    SII_ENTRY_BITS = 5,

    SII_FLAG_ENABLE = 0x01,
    SII_FLAG_VIRTUAL = 0x04, /* mapped, but without a sync manager */
    SII_FLAG_OP_ONLY = 0x08,

    SII_NAME_SIZE = 64,
};

enum sii_category {
    SII_STRINGS = 10,
    SII_GENERAL = 30,
    SII_SYNCS = 41,
    SII_INPUT_PDOS = 50,
    SII_OUTPUT_PDOS = 51,
    SII_CLOCK_MODES = 60,
    SII_END = 0xFFFF,
};

enum sii_sync_type {
    SII_UNUSED,
    SII_MAILBOX_OUT,
    SII_MAILBOX_IN,
    SII_OUTPUTS,
    SII_INPUTS,
};

struct sii_sync {
    enum sii_sync_type type;
    uint16_t start;
    uint32_t bits;
    uint8_t control;
    uint8_t flags;
    bool lacks_size; /* the EEPROM gives no size for this direction, so the configuration may */
};

struct sii {
    char name[SII_NAME_SIZE]; /* printable ASCII; may be empty */
    uint32_t vendor;
    uint32_t product;
    uint32_t revision;
    bool has_mailbox; /* in sync managers 0 and 1 */
    bool needs_clocks;
    struct sii_sync syncs[ESC_MAX_SYNCS];
    size_t sync_count;
};

static inline uint32_t ec_bytes_for(uint32_t bits)
{
    return (bits + 7) / 8;
}

/* Returns whether the first `size` bytes of an EEPROM hold all that there is to read. */
bool sii_is_complete(const uint8_t *bytes, size_t size);

/* Parses an EEPROM. The bytes are untrusted and may hold anything. */
bool sii_parse(const uint8_t *bytes, size_t size, struct sii *sii, struct ec_error *error);

/* Returns the size of the inputs or outputs, in which each sync manager starts at a whole byte. */
uint32_t sii_bits(const struct sii *sii, enum sii_sync_type type);

/* Whether the EEPROM has a sync manager for the inputs or outputs, but no size for them. */
bool sii_lacks_size(const struct sii *sii, enum sii_sync_type type);

/* Sets the size of the inputs or outputs if the EEPROM lacks it, and does nothing otherwise. */
void sii_supply_size(struct sii *sii, enum sii_sync_type type, uint32_t bits);

/* Returns whether the slave has outputs that its watchdog will not switch off. Only writes to a
 * sync manager with the watchdog bit arm it. The master cannot add that bit, since a slave may
 * refuse any control byte but its own. */
bool sii_lacks_watchdog(const struct sii *sii);

#endif
