/* Asks Avahi for the runtimes on the local network. */
#ifndef PLCVM_CLIENT_BROWSE_H
#define PLCVM_CLIENT_BROWSE_H

#include <jansson.h>

#include "base/error.h"

/* Listens for so long, and adds a member to `found` for each runtime, under its advertised name.
 * All text in it is printable. */
bool ctl_browse(int seconds, json_t *found, struct error *error);

#endif
