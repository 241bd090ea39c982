/* What the streams carry. Each reply is asked for and encoded once, however many listen, and not at
 * all while nobody does. */
#ifndef PLCVM_DAEMON_WEB_FEED_H
#define PLCVM_DAEMON_WEB_FEED_H

#include "service/daemon/service.h"
#include "service/http/transport.h"

/* Returns NULL when memory has run out. */
struct web_feed *web_feed_create(struct service *service, struct transport *transport);
void web_feed_destroy(struct web_feed *feed);

/* A stream has opened. */
void web_feed_welcome(struct web_feed *feed);

#endif
