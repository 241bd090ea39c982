/* A module as the configuration describes it. */
#ifndef PLCVM_DRIVERS_ETHERCAT_MODULE_H
#define PLCVM_DRIVERS_ETHERCAT_MODULE_H

#include "drivers/ethercat/sii.h"

enum {
    EC_MAX_MODULES = 1024
};

#define EC_ANY INT64_C(-1)

enum ec_direction {
    EC_OUTPUTS,
    EC_INPUTS,
    EC_DIRECTIONS,
};

struct ec_module {
    const char *model; /* must be the name in the EEPROM, unless there is a product code */
    int64_t vendor;    /* these three may be EC_ANY */
    int64_t product;
    int64_t revision;
    uint32_t bits[EC_DIRECTIONS];
};

static inline enum sii_sync_type ec_sync_type(enum ec_direction direction)
{
    return direction == EC_OUTPUTS ? SII_OUTPUTS : SII_INPUTS;
}

/* Returns a module with the codes and sizes of a known model, or without any if the name is
 * unknown. */
struct ec_module ec_module_named(const char *name);

/* Checks that the device with that EEPROM is this module. Sizes that `sii` lacks are filled in from
 * the module. */
bool ec_module_match(const struct ec_module *module, struct sii *sii, struct ec_error *error);

#endif
