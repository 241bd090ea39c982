/* Keeps the instance advertised on the local network, if its configuration asks for that. */
#ifndef PLCVM_DISCOVERY_DISCOVERY_H
#define PLCVM_DISCOVERY_DISCOVERY_H

#include "service/controller/controller.h"
#include "service/web/web.h"

bool discovery_check(const struct config *config, struct error *error);

struct discovery;

struct discovery *discovery_create(const struct environment *environment,
                                   const struct controller *controller,
                                   struct status_registry *status, const struct web *web,
                                   struct error *error);
void discovery_destroy(struct discovery *discovery);

/* Begins to advertise. The web server must be open, since its address is told. A problem with Avahi
 * is never a failure here; it is journaled, and advertising is tried again. */
bool discovery_start(struct discovery *discovery, struct error *error);

#endif
