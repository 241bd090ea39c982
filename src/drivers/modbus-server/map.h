/* Builds the server's address map from the configuration's `map:` or, if there is none, in
 * OpenPLC's layout. */
#ifndef PLCVM_DRIVERS_MODBUS_SERVER_MAP_H
#define PLCVM_DRIVERS_MODBUS_SERVER_MAP_H

#include "drivers/modbus-server/request.h"

/* The caller frees `map->blocks`, also after a failure. */
bool map_configure(struct plcvm_host *host, const struct plcvm_config *config,
                   struct served_map *map);

#endif
