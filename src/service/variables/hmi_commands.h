/* The commands behind the operator's pages: `hmi.schema.get`, `hmi.values.get` and `hmi.write`. */
#ifndef PLCVM_VARIABLES_HMI_COMMANDS_H
#define PLCVM_VARIABLES_HMI_COMMANDS_H

#include "service/variables/variable_writer.h"

struct hmi_commands;

struct hmi_commands *hmi_commands_create(const struct environment *environment,
                                         struct controller *controller,
                                         struct command_registry *registry, struct io_host *io_host,
                                         const struct variable_writer *writer, struct error *error);

/* The runtime must have been destroyed. */
void hmi_commands_destroy(struct hmi_commands *commands);

#endif
