/* Who may use the web server. This makes invitations and tokens and revokes them, both over HTTP
 * and through the commands `pair`, `tokens` and `revoke`. */
#ifndef PLCVM_WEB_WEB_PAIRING_H
#define PLCVM_WEB_WEB_PAIRING_H

#include "service/web/web_state.h"

void web_pairing_register(struct web *web);

/* Loads the saved tokens. An unusable file is only journaled; a lack of memory or descriptors
 * fails. */
bool web_pairing_open(struct web *web, struct error *error);

/* Completes the saving of the tokens. Returns false if that hangs, and so still uses the server. */
bool web_pairing_close(struct web *web);

/* Each answers a request that the router has admitted. */
void web_answer_session(struct web *web, struct connection *connection, const struct route *route);
void web_answer_pair(struct web *web, struct connection *connection, const struct route *route);
void web_answer_logout(struct web *web, struct connection *connection, const struct route *route);

#endif
