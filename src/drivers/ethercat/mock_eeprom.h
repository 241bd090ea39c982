/* The EEPROM of a mock slave. */
#ifndef PLCVM_DRIVERS_ETHERCAT_MOCK_EEPROM_H
#define PLCVM_DRIVERS_ETHERCAT_MOCK_EEPROM_H

#include "drivers/ethercat/module.h"

enum {
    EC_MOCK_EEPROM_SIZE = 1024,
    EC_MOCK_BUFFER_SIZE = 0x600,
};

/* Returns the address of the outputs or inputs in the slave's memory. */
static inline uint16_t ec_mock_buffer(enum ec_direction direction)
{
    return (uint16_t)(ESC_PROCESS_MEMORY + direction * EC_MOCK_BUFFER_SIZE);
}

void ec_mock_eeprom(const struct ec_module *module, uint8_t eeprom[EC_MOCK_EEPROM_SIZE]);

#endif
