/* Asks Avahi for the runtimes on the local network. */
#ifndef PLCVM_CLIENT_BROWSE_H
#define PLCVM_CLIENT_BROWSE_H

#include <jansson.h>

#include "base/error.h"

/* Listens for `seconds`, and adds a member to the object `found` for each runtime, under its
 * advertised name. All text in the members' values is printable. */
bool ctl_browse(int seconds, json_t *found, struct error *error);

#endif
