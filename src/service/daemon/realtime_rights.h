/* The priorities, CPUs and locked memory that the configuration asks for, against what Linux has
 * granted. */
#ifndef PLCVM_DAEMON_REALTIME_RIGHTS_H
#define PLCVM_DAEMON_REALTIME_RIGHTS_H

#include "service/daemon/service.h"

struct realtime_request realtime_rights_request(const struct config *config, uint32_t resource);

/* Once there is a runtime. A CPU that was refused is a mistake in the configuration. */
bool realtime_rights_check_cpus(const struct service *service, struct error *error);

/* Locks the memory and journals each resource's grant. A refusal fails it only if
 * realtime.required is set. */
bool realtime_rights_secure(struct service *service, struct error *error);

/* Returns a descriptor that holds the request until it is closed, or -1. */
int realtime_rights_hold_cpu_latency(const struct service *service);

#endif
