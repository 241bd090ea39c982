/* The commands `start`, `stop` and `restart`. */
#ifndef PLCVM_START_STOP_START_STOP_H
#define PLCVM_START_STOP_START_STOP_H

#include "service/controller/controller.h"
#include "service/registry/command_registry.h"
#include "service/retain/retain_saver.h"

struct start_stop;

struct start_stop *start_stop_create(struct controller *controller,
                                     struct command_registry *commands,
                                     struct retain_saver *retain_saver, struct error *error);

/* The runtime must have been destroyed. */
void start_stop_destroy(struct start_stop *start_stop);

#endif
