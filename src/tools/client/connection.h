/* The client side of a daemon's control socket. */
#ifndef PLCVM_CLIENT_CONNECTION_H
#define PLCVM_CLIENT_CONNECTION_H

#include <jansson.h>

#include "base/error.h"

/* Sends one request on a connection of its own. Returns the reply, which may be a refusal, or
 * NULL if there was none within the time. */
json_t *ctl_exchange(const char *socket_path, const json_t *request, int timeout_seconds,
                     struct error *error);

/* These two do the same on a connection that stays open. ctl_connect returns a descriptor, or -1.
 * `peer` names the other end in errors. */
int ctl_connect(const char *socket_path, int timeout_seconds, struct error *error);
json_t *ctl_ask(int descriptor, const char *peer, const json_t *request, struct error *error);

/* Says what an errno value from connecting means, and what to do about it. */
void ctl_explain_unreachable(const char *socket_path, int cause, struct error *error);

#endif
