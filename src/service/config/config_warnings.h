/* Warns of settings that are valid but can have no effect. plcvm.yaml(5) lists them. Both
 * functions fail only for lack of memory. */
#ifndef PLCVM_CONFIG_CONFIG_WARNINGS_H
#define PLCVM_CONFIG_CONFIG_WARNINGS_H

#include <stdio.h>

#include "core/io/io_host.h"
#include "service/config/config.h"
#include "service/journal/journal.h"

/* Prints the warnings for `plcvm check`. It assumes that systemd will give a configuration in
 * /etc/plcvm its state folder. */
bool config_warnings_print(const struct config *config, const struct program *program,
                           const struct io_host *io_host, FILE *out, struct error *error);

bool config_warnings_log(const struct config *config, const struct program *program,
                         const struct io_host *io_host, const struct journal *journal,
                         struct error *error);

#endif
