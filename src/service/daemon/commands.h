/* The table of commands, which every transport shares. docs/control-socket.md describes them. */
#ifndef PLCVM_DAEMON_COMMANDS_H
#define PLCVM_DAEMON_COMMANDS_H

#include "base/real_text.h"
#include "service/daemon/call.h"

/* Checks the request against the table and hands it to its handler, which may answer before this
 * returns. The request is only lent. */
void commands_run(struct call *call, json_t *request);

/* Who may call it over HTTP; false if there is no such command. */
bool commands_least_role(const char *name, enum role *role);

/* A string, number or Boolean as the text of a literal, which may lie in the buffer. */
const char *commands_literal(const json_t *value, char buffer[REAL_TEXT_MAX]);

/* Puts a write that has been made on record. `previous` is NULL if it is not known. */
void commands_log_write(const struct call *call, const char *name, const char *value,
                        const char *previous);

/* What `set` does, for a command that has made checks of its own. */
void command_write(struct call *call, const char *name, const char *literal, bool is_dry_run);

/* The handlers. Each may rely on its members having the types that the table gives. */
void command_status(struct call *call, const json_t *request);
void command_vars(struct call *call, const json_t *request);
void command_get(struct call *call, const json_t *request);
void command_set(struct call *call, const json_t *request);
void command_hmi_schema(struct call *call, const json_t *request);
void command_hmi_values(struct call *call, const json_t *request);
void command_hmi_write(struct call *call, const json_t *request);
void command_force(struct call *call, const json_t *request);
void command_unforce(struct call *call, const json_t *request);
void command_start(struct call *call, const json_t *request);
void command_stop(struct call *call, const json_t *request);
void command_restart(struct call *call, const json_t *request);
void command_reload(struct call *call, const json_t *request);
void command_events(struct call *call, const json_t *request);
void command_trace(struct call *call, const json_t *request);
void command_sequences(struct call *call, const json_t *request);

#endif
