/* The daemon's side of the web server. It answers, on the reactor, the requests that
 * service/http/transport.h has read. Without a `web` section in the configuration, no port is
 * opened. */
#ifndef PLCVM_WEB_WEB_H
#define PLCVM_WEB_WEB_H

#include "service/registry/command_registry.h"
#include "service/registry/status_registry.h"

/* Checks the TLS files that the configuration names. */
bool web_check(const struct config *config, struct error *error);

struct web;

struct web *web_create(const struct environment *environment, struct command_registry *commands,
                       struct status_registry *status, struct error *error);
void web_destroy(struct web *web);

/* Binds the port. Requests queue up until web_start. */
bool web_open(struct web *web, struct error *error);
void web_start(struct web *web);

/* Saves the tokens and closes the port. The workers must still be running. */
void web_close(struct web *web);

/* Returns the member `web` of `status`, which is JSON's null without a server. */
json_t *web_json(const struct web *web);

#endif
