/* The `status` command, and those of its members that describe the daemon and its program. It asks
 * nothing of the dispatch threads, so it answers even if one hangs. */
#ifndef PLCVM_STATUS_STATUS_COMMAND_H
#define PLCVM_STATUS_STATUS_COMMAND_H

#include "service/controller/controller.h"
#include "service/registry/command_registry.h"
#include "service/registry/status_registry.h"

struct status_command;

struct status_command *status_command_create(const struct environment *environment,
                                             struct controller *controller,
                                             struct command_registry *commands,
                                             struct status_registry *status, struct error *error);
void status_command_destroy(struct status_command *command);

#endif
