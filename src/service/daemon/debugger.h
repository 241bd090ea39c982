/* The one debugging session of a daemon. It belongs to a connection, and ends with that. */
#ifndef PLCVM_DAEMON_DEBUGGER_H
#define PLCVM_DAEMON_DEBUGGER_H

#include "core/debug/stop.h"
#include "service/daemon/call.h"

/* Before the first application. Sets service->debugger and service->hold if debugging is enabled.
 */
bool debugger_create(struct service *service, struct error *error);
/* After the runtime. */
void debugger_destroy(struct service *service);

/* These take NULL for no debugger. */

/* Ends the session if it is that connection's. */
void debugger_forget(struct debugger *debugger, const void *connection);
bool debugger_is_paused(const struct debugger *debugger);

/* The state as users know it, which includes "paused". */
const char *debugger_state_name(const struct service *service);
/* For `status`: {"enabled", "attached"}. */
json_t *debugger_json(const struct service *service);

/* For a handler. Fails the call and returns false unless it comes from the session's connection.
 * `*stop` is NULL unless the program is paused or has faulted. */
bool debugger_admit(struct call *call, const struct stop **stop);

void command_debug_attach(struct call *call, const json_t *request);
void command_debug_detach(struct call *call, const json_t *request);
void command_debug_program(struct call *call, const json_t *request);
void command_debug_state(struct call *call, const json_t *request);
void command_debug_breakpoints(struct call *call, const json_t *request);
void command_debug_pause(struct call *call, const json_t *request);
void command_debug_resume(struct call *call, const json_t *request);

/* debug_query.c */
void command_debug_variables(struct call *call, const json_t *request);
void command_debug_evaluate(struct call *call, const json_t *request);
void command_debug_set(struct call *call, const json_t *request);

#endif
