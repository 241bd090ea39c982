/* The order in which released versions list commands, status members, metrics and kinds of events.
 * A new name need not be added here: it follows the others. */
#ifndef PLCVM_DAEMON_LISTING_ORDER_H
#define PLCVM_DAEMON_LISTING_ORDER_H

#include "service/registry/command_registry.h"
#include "service/registry/event_log.h"
#include "service/registry/status_registry.h"

/* Is called before any feature registers. */
void listing_order_apply(struct command_registry *commands, struct status_registry *status,
                         struct event_log *events);

#endif
