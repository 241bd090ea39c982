/* Carries out `watchdog.action: restart`: a warm restart a moment after a watchdog fault, a few
 * times at most. Past that limit the program stays faulted, so that it can be examined and
 * replaced. */
#ifndef PLCVM_SUPERVISION_AUTO_RESTART_H
#define PLCVM_SUPERVISION_AUTO_RESTART_H

#include "service/controller/controller.h"

struct auto_restart;

struct auto_restart *auto_restart_create(const struct environment *environment,
                                         struct controller *controller, struct error *error);

/* The runtime must have been destroyed. */
void auto_restart_destroy(struct auto_restart *auto_restart);

#endif
