/* Sends queries to one unit on a line, with retries, and makes sure that an echo is never taken for
 * a reply. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_UNIT_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_UNIT_H

#include "drivers/modbus-client/exchange.h"

/* Reads the unit's settings and joins its line. Returns false after reporting an error to the
 * host. */
bool unit_configure(struct plcvm_host *host, const struct plcvm_config *config,
                    struct modbus_unit *unit);

struct query unit_read_query(struct wire_span span);

/* The caller must have taken the line, but other units may use it between two attempts. For any
 * outcome except UNIT_ANSWERED, `unit->problem` says what went wrong. */
enum unit_outcome unit_ask(struct modbus_unit *unit, struct query *query, bool may_retry);

#endif
