/* The `trace` command, and the traces that clients have begun with it. */
#ifndef PLCVM_TELEMETRY_TRACES_H
#define PLCVM_TELEMETRY_TRACES_H

#include "service/controller/controller.h"
#include "service/registry/command_registry.h"

struct traces;

struct traces *traces_create(const struct environment *environment, struct controller *controller,
                             struct command_registry *commands, struct error *error);

/* The runtime must have been destroyed. */
void traces_destroy(struct traces *traces);

#endif
