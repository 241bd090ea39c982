/* Prints a status reply as readable text. */
#ifndef PLCVM_CLIENT_STATUS_VIEW_H
#define PLCVM_CLIENT_STATUS_VIEW_H

#include <jansson.h>
#include <stdbool.h>

/* Returns false when memory has run out. */
bool ctl_status_print(const json_t *status);

bool ctl_status_is_stalled(const json_t *status);
/* Whether a resource has halted alone, while the program goes on. */
bool ctl_status_has_halted_resource(const json_t *status);

#endif
