/* The daemon's process: `plcvm daemon`, and `plcvm check` of its configuration. */
#ifndef PLCVM_DAEMON_DAEMON_H
#define PLCVM_DAEMON_DAEMON_H

#include <stdio.h>

#include "base/error.h"

enum daemon_exit {
    DAEMON_EXIT_STOPPED = 0,
    DAEMON_EXIT_FAILED = 1,
    DAEMON_EXIT_UNUSABLE = 2, /* the configuration or the container is wrong */
};

/* Runs until SIGTERM or SIGINT, logs its own errors, and returns an enum daemon_exit. */
int daemon_main(const char *config_path);

/* Loads all that the daemon would, starts nothing, and prints a one-line summary. */
bool daemon_check(const char *config_path, FILE *out, struct error *error);

#endif
