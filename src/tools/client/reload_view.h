/* Prints the reply to a reload as readable text. */
#ifndef PLCVM_CLIENT_RELOAD_VIEW_H
#define PLCVM_CLIENT_RELOAD_VIEW_H

#include <jansson.h>

void ctl_reload_print(const json_t *reply);

#endif
