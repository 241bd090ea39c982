/* The reactor's watch over field I/O: it journals the drivers' health and reports it. */
#ifndef PLCVM_DAEMON_FIELD_H
#define PLCVM_DAEMON_FIELD_H

#include <jansson.h>

#include "service/daemon/service.h"

/* Creates the service's hub, and checks it against the program. No device is opened. */
bool field_load(struct service *service, struct error *error);

/* Runs the drivers, and waits a bounded time for their first exchange. */
bool field_start(struct service *service, struct error *error);

/* The runtime's outputs_are_safe; the context is the service. */
bool field_settle(void *context);

/* Sees the outputs into their safe state and ends the drivers. False if one of them hangs. */
bool field_stop(struct service *service);

/* The members `io` and `forces` of the status. */
json_t *field_drivers_json(const struct service *service);
json_t *field_forces_json(const struct service *service);

/* Whether a link whose errors are not ignored is degraded or failed. */
bool field_is_impaired(const struct service *service);

#endif
