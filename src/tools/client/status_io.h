/* The drivers and forces of a status reply, for people. */
#ifndef PLCVM_CLIENT_STATUS_IO_H
#define PLCVM_CLIENT_STATUS_IO_H

#include <jansson.h>
#include <stdbool.h>

/* A table for each, unless it would be empty. Returns false when memory has run out. */
bool ctl_io_print(const json_t *status);

/* Whether a driver whose errors are not ignored is degraded or failed. */
bool ctl_io_is_impaired(const json_t *status);

#endif
