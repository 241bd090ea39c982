/* The keys of an `io:` entry with `driver: ethercat`. */
#ifndef PLCVM_DRIVERS_ETHERCAT_CONFIG_H
#define PLCVM_DRIVERS_ETHERCAT_CONFIG_H

#include "plcvm/driver.h"

#include "drivers/ethercat/master.h"

struct ec_config {
    const char *adapter;
    int64_t degraded_after_ns;
    struct ec_settings settings;
    struct ec_module *modules;
    struct plcvm_range *(*ranges)[EC_DIRECTIONS]; /* for each module; NULL where it has no bits */
};

/* Reads the keys, and maps the modules into the process image. Call ec_config_clear after a failure
 * too. */
bool ec_config_read(struct ec_config *config, struct plcvm_host *host,
                    const struct plcvm_config *entry);
void ec_config_clear(struct ec_config *config);

#endif
