/* The web server's part in the daemon: it answers, on the reactor, what service/http/transport.h
 * has read.
 */
#ifndef PLCVM_DAEMON_WEB_H
#define PLCVM_DAEMON_WEB_H

#include "service/daemon/call.h"

/* Each does nothing unless the configuration has a `web` section. */
bool web_check(const struct service *service, struct error *error);

/* Claims the port. Requests queue up until web_start. */
bool web_create(struct service *service, struct error *error);
void web_start(struct web *web);

/* Before the workers end. */
void web_destroy(struct service *service);

/* For `status`; JSON's null without a server. */
json_t *web_json(struct web *web);

void command_pair(struct call *call, const json_t *request);
void command_tokens(struct call *call, const json_t *request);
void command_revoke(struct call *call, const json_t *request);

#endif
