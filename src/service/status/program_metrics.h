/* The metrics of the program's state, resources and tasks. */
#ifndef PLCVM_STATUS_PROGRAM_METRICS_H
#define PLCVM_STATUS_PROGRAM_METRICS_H

#include "service/controller/controller.h"
#include "service/registry/status_registry.h"

void program_metrics_register(struct controller *controller, struct status_registry *status);

#endif
