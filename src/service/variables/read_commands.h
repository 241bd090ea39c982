/* The commands `get` and `vars`. */
#ifndef PLCVM_VARIABLES_READ_COMMANDS_H
#define PLCVM_VARIABLES_READ_COMMANDS_H

#include "service/controller/controller.h"
#include "service/registry/command_registry.h"

void read_commands_register(struct controller *controller, struct command_registry *commands);

#endif
