/* Connects the master to a network adapter through a packet socket. */
#ifndef PLCVM_DRIVERS_ETHERCAT_ADAPTER_H
#define PLCVM_DRIVERS_ETHERCAT_ADAPTER_H

#include "drivers/ethercat/bus.h"
#include "drivers/ethercat/error.h"

struct ec_adapter {
    const char *name;
    int socket; /* -1 while closed */
};

/* Call ec_adapter_close after a failure too. */
bool ec_adapter_open(struct ec_adapter *adapter, struct ec_port *port, struct ec_error *error);
void ec_adapter_close(struct ec_adapter *adapter);

/* Fails if the adapter is gone, down or without a link. */
bool ec_adapter_check_link(const struct ec_adapter *adapter, struct ec_error *error);

#endif
