/* The daemon's one debugging session, and the debug.* commands that control the program. The
 * session belongs to a connection, and ends with it. */
#ifndef PLCVM_DEBUGGER_DEBUGGER_H
#define PLCVM_DEBUGGER_DEBUGGER_H

#include "core/debug/stop.h"
#include "service/controller/controller.h"
#include "service/registry/command_registry.h"
#include "service/registry/event_log.h"
#include "service/registry/status_registry.h"

struct debugger;

/* If the configuration does not allow debugging, the commands exist but say so. */
struct debugger *debugger_create(const struct environment *environment,
                                 struct controller *controller, struct command_registry *commands,
                                 struct status_registry *status, struct event_log *events,
                                 struct error *error);

/* The runtime must have been destroyed. */
void debugger_destroy(struct debugger *debugger);

/* Fails the call and returns false unless it comes from the session's connection. Otherwise sets
 * `*stop`, if that is given, to where the program is paused or has faulted, or else to NULL. */
bool debugger_admit(struct debugger *debugger, struct call *call, const struct stop **stop);

#endif
