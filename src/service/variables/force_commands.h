/* The commands `force` and `unforce`, and the list of forces in `status`. The I/O host keeps the
 * forces themselves. */
#ifndef PLCVM_VARIABLES_FORCE_COMMANDS_H
#define PLCVM_VARIABLES_FORCE_COMMANDS_H

#include "core/io/io_host.h"
#include "service/registry/command_registry.h"
#include "service/registry/event_log.h"
#include "service/registry/status_registry.h"

struct force_commands;

struct force_commands *force_commands_create(const struct environment *environment,
                                             struct command_registry *commands,
                                             struct status_registry *status,
                                             struct event_log *events, struct io_host *io_host,
                                             struct error *error);
void force_commands_destroy(struct force_commands *forces);

#endif
