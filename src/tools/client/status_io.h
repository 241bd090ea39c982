/* Prints the drivers and forces of a status reply as readable text. */
#ifndef PLCVM_CLIENT_STATUS_IO_H
#define PLCVM_CLIENT_STATUS_IO_H

#include <jansson.h>
#include <stdbool.h>

/* Prints a table of drivers and a table of forces, leaving out an empty one. Returns false when
 * memory has run out. */
bool ctl_io_print(const json_t *status);

/* Whether a driver whose errors are not ignored is degraded or failed. */
bool ctl_io_is_impaired(const json_t *status);

#endif
