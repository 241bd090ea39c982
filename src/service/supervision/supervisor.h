/* Watches the dispatch threads on timers. It journals overruns and stalls, keeps systemd's STATUS
 * line up to date, and feeds systemd's watchdog while no thread hangs. */
#ifndef PLCVM_SUPERVISION_SUPERVISOR_H
#define PLCVM_SUPERVISION_SUPERVISOR_H

#include "service/controller/controller.h"
#include "service/registry/status_registry.h"

struct supervisor;

/* The runtime must exist. */
struct supervisor *supervisor_create(const struct environment *environment,
                                     struct controller *controller,
                                     const struct status_registry *status, struct error *error);
void supervisor_destroy(struct supervisor *supervisor);

#endif
