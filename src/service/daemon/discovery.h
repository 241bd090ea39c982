/* Keeps the instance advertised on the local network, if its configuration asks for that. */
#ifndef PLCVM_DAEMON_DISCOVERY_H
#define PLCVM_DAEMON_DISCOVERY_H

#include <jansson.h>

#include "service/daemon/service.h"

bool discovery_check(const struct config *config, struct error *error);

/* After the web server, whose address it tells. Trouble with Avahi is never a failure here. */
bool discovery_create(struct service *service, struct error *error);
void discovery_destroy(struct discovery *discovery);

/* For `status`; JSON's null if it is not enabled. */
json_t *discovery_json(const struct discovery *discovery);

#endif
