/* Warnings of settings that are valid but can have no effect. plcvm.yaml(5) lists them. */
#ifndef PLCVM_DAEMON_CONFIG_WARNINGS_H
#define PLCVM_DAEMON_CONFIG_WARNINGS_H

#include <stdio.h>

#include "service/daemon/service.h"

/* Both need the service's configuration, program and hub, and fail only for lack of memory. */

/* For `plcvm check`, which assumes that systemd will give a file in /etc/plcvm its state folder. */
bool config_warnings_print(const struct service *service, FILE *out, struct error *error);

bool config_warnings_log(const struct service *service, struct error *error);

#endif
