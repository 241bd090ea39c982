#include "drivers/ethercat/mock_eeprom.h"

#include "drivers/common/bytes.h"

enum {
    ENTRY_BITS = 255
};

/* Moves `at` past the category, and returns its body. */
static uint8_t *add_category(uint8_t **at, enum sii_category type, size_t size)
{
    const size_t words = (size + 1) / 2;
    uint8_t *body = *at + SII_CATEGORY_HEADER;
    bytes_store(*at, 2, type);
    bytes_store(*at + 2, 2, words);
    *at = body + 2 * words;
    return body;
}

static void add_name(uint8_t **at, const char *name)
{
    const size_t length = strnlen(name, SII_NAME_SIZE - 1);
    uint8_t *strings = add_category(at, SII_STRINGS, 2 + length);
    strings[0] = 1;
    strings[1] = (uint8_t)length;
    memcpy(strings + 2, name, length);
}

/* The number of each direction's sync manager is its enum ec_direction. */
static void add_syncs(uint8_t **at, const struct ec_module *module)
{
    uint8_t *sync = add_category(at, SII_SYNCS, EC_DIRECTIONS * SII_RECORD_SIZE);
    for (enum ec_direction direction = 0; direction < EC_DIRECTIONS; direction++) {
        bytes_store(sync + ESC_SYNC_START, 2, ec_mock_buffer(direction));
        if (direction == EC_OUTPUTS)
            sync[ESC_SYNC_CONTROL] = ESC_CONTROL_MASTER_WRITES | ESC_CONTROL_WATCHDOG;
        sync[SII_SYNC_FLAGS] = module->bits[direction] > 0 ? SII_FLAG_ENABLE : 0;
        sync[SII_SYNC_TYPE] = (uint8_t)ec_sync_type(direction);
        sync += SII_RECORD_SIZE;
    }
}

static void add_pdo(uint8_t **at, enum ec_direction direction, uint32_t bits)
{
    const size_t count = (bits + ENTRY_BITS - 1) / ENTRY_BITS;
    uint8_t *pdo = add_category(at, direction == EC_OUTPUTS ? SII_OUTPUT_PDOS : SII_INPUT_PDOS,
                                (1 + count) * SII_RECORD_SIZE);
    pdo[SII_PDO_ENTRIES] = (uint8_t)count;
    pdo[SII_PDO_SYNC] = (uint8_t)direction;
    for (uint8_t *entry = pdo + SII_RECORD_SIZE; bits > 0; entry += SII_RECORD_SIZE) {
        entry[SII_ENTRY_BITS] = (uint8_t)(bits < ENTRY_BITS ? bits : ENTRY_BITS);
        bits -= entry[SII_ENTRY_BITS];
    }
}

static void put_code(uint8_t *at, int64_t code)
{
    bytes_store(at, 4, code == EC_ANY ? 0 : (uint64_t)code);
}

void ec_mock_eeprom(const struct ec_module *module, uint8_t eeprom[EC_MOCK_EEPROM_SIZE])
{
    memset(eeprom, 0, EC_MOCK_EEPROM_SIZE);
    put_code(eeprom + SII_VENDOR, module->vendor);
    put_code(eeprom + SII_PRODUCT, module->product);
    put_code(eeprom + SII_REVISION, module->revision);
    uint8_t *at = eeprom + SII_CATEGORIES;
    add_name(&at, module->model);
    add_syncs(&at, module);
    for (enum ec_direction direction = 0; direction < EC_DIRECTIONS; direction++)
        add_pdo(&at, direction, module->bits[direction]);
    add_category(&at, SII_END, 0);
}
