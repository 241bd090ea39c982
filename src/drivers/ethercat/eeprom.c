#include "drivers/ethercat/eeprom.h"

#include <stdlib.h>

#include "drivers/common/bytes.h"

/* The control, address and data registers are adjacent, so one datagram starts a read and one
 * collects its result. */
enum {
    ADDRESS_AT = ESC_EEPROM_ADDRESS - ESC_EEPROM_CONTROL,
    DATA_AT = ESC_EEPROM_DATA - ESC_EEPROM_CONTROL,
    LONGEST_READ = 8,
    GROWTH = 2048,
    DAMAGED = ESC_EEPROM_BAD_CHECKSUM | ESC_EEPROM_NOT_LOADED,
};

#define STALL_NS (2 * EC_SECOND)

static bool is_read(const struct ec_slave *slave)
{
    return sii_is_complete(slave->eeprom, slave->eeprom_size);
}

/* A busy interface ignores the command, so it is repeated until the slave accepts it. */
static bool command_reads(struct ec_chain *chain, struct ec_error *error)
{
    ec_batch_begin(chain);
    EC_EACH_SLAVE (slave, chain) {
        if (slave->has_command || is_read(slave))
            continue;
        uint8_t *command = ec_batch_add(chain, slave, EC_FPWR, ESC_EEPROM_CONTROL, DATA_AT);
        bytes_store(command, 2, ESC_EEPROM_READ);
        bytes_store(command + ADDRESS_AT, 4, slave->eeprom_size / 2);
    }
    if (!ec_batch_try(chain, error))
        return false;
    EC_EACH_SLAVE (slave, chain)
        slave->has_command |= ec_slave_answered(slave);
    return true;
}

static bool append(struct ec_slave *slave, const uint8_t *data, size_t size, struct ec_error *error)
{
    for (size_t i = 0; i < size; i++) {
        if (slave->eeprom_size % GROWTH == 0) {
            uint8_t *grown = realloc(slave->eeprom, slave->eeprom_size + GROWTH);
            if (!grown)
                return ec_fail(error, "out of memory");
            slave->eeprom = grown;
        }
        slave->eeprom[slave->eeprom_size++] = data[i];
    }
    return true;
}

static bool take_result(struct ec_slave *slave, struct ec_error *error)
{
    const uint64_t status = bytes_load(slave->data, 2);
    if (status & ESC_EEPROM_BUSY)
        return true;
    if ((status & DAMAGED) == DAMAGED)
        return ec_slave_fail(slave, error, "its EEPROM is blank or has a wrong checksum");
    slave->has_command = false;
    if (status & ESC_EEPROM_NO_ACKNOWLEDGE ||
        bytes_load(slave->data + ADDRESS_AT, 2) != slave->eeprom_size / 2)
        return true;
    const size_t size = status & ESC_EEPROM_READS_8 ? LONGEST_READ : LONGEST_READ / 2;
    return append(slave, slave->data + DATA_AT, size, error);
}

static bool collect_results(struct ec_chain *chain, int64_t *advanced_ns, struct ec_error *error)
{
    ec_batch_begin(chain);
    EC_EACH_SLAVE (slave, chain)
        if (slave->has_command)
            ec_batch_add(chain, slave, EC_FPRD, ESC_EEPROM_CONTROL, DATA_AT + LONGEST_READ);
    if (!ec_batch_run(chain, error))
        return false;
    EC_EACH_SLAVE (slave, chain) {
        const size_t before = slave->eeprom_size;
        if (slave->request && !take_result(slave, error))
            return false;
        if (slave->eeprom_size > before)
            *advanced_ns = ec_bus_now(&chain->bus);
    }
    return true;
}

static bool parse_all(struct ec_chain *chain, struct ec_error *error)
{
    EC_EACH_SLAVE (slave, chain) {
        if (!sii_parse(slave->eeprom, slave->eeprom_size, &slave->sii, error)) {
            ec_error_format(error, "its EEPROM is not valid: %s", error->message);
            return ec_slave_prefix_error(slave, error);
        }
    }
    return true;
}

enum ec_progress ec_eeprom_step(struct ec_chain *chain, int64_t *advanced_ns,
                                struct ec_error *error)
{
    if (!command_reads(chain, error) || !collect_results(chain, advanced_ns, error))
        return EC_FAILED;
    EC_EACH_SLAVE (slave, chain) {
        if (is_read(slave))
            continue;
        if (ec_bus_now(&chain->bus) - *advanced_ns < STALL_NS)
            return EC_WAITING;
        ec_slave_fail(slave, error, "its EEPROM cannot be read at word 0x%04zX",
                      slave->eeprom_size / 2);
        return EC_FAILED;
    }
    return parse_all(chain, error) ? EC_DONE : EC_FAILED;
}
