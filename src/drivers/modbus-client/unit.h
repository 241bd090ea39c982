/* Asking one unit on a line: repeating a request, and making sure that an echo is no reply. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_UNIT_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_UNIT_H

#include "drivers/modbus-client/exchange.h"

/* Joins the line. False after recording an error. */
bool unit_configure(struct plcvm_host *host, const struct plcvm_config *config, struct unit *unit);

struct question unit_read_question(struct wire_span span);

/* The caller has taken the line, which other units may use between two attempts. Any outcome but
 * an answer leaves its cause in `problem`. */
enum unit_outcome unit_ask(struct unit *unit, struct question *question, bool may_retry);

#endif
