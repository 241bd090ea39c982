/* Feeds the web server's event streams with the status, the HMI's values and the events. Each reply
 * is asked for and encoded once, however many streams are open, and not at all while none is. */
#ifndef PLCVM_WEB_WEB_FEED_H
#define PLCVM_WEB_WEB_FEED_H

#include "service/http/transport.h"
#include "service/registry/command_registry.h"

struct web_feed;

/* Returns NULL when memory has run out. */
struct web_feed *web_feed_create(const struct environment *environment,
                                 struct command_registry *commands, struct transport *transport);
void web_feed_destroy(struct web_feed *feed);

/* Tells the feed that a stream has opened, which then gets the status with the next values. */
void web_feed_add_stream(struct web_feed *feed);

#endif
