/* Runs HTTP and TLS on a thread of their own. The owner gets whole requests and gives whole
 * responses, so no handshake or slow client ever delays it. Only the owner's thread may call these
 * functions. */
#ifndef PLCVM_HTTP_TRANSPORT_H
#define PLCVM_HTTP_TRANSPORT_H

#include "platform/os/workers.h"
#include "service/http/settings.h"

struct transport;
struct connection;

/* Checks that the certificate and the key, if there are any, can be read. */
bool transport_check(const struct web_settings *settings, struct error *error);

/* Starts to listen. The settings must outlive the transport. */
struct transport *transport_create(const struct web_settings *settings, struct workers *workers,
                                   struct error *error);

/* Closes every connection, also those that wait for an answer. */
void transport_destroy(struct transport *transport);

int transport_port(const struct transport *transport);

/* Returns a descriptor that is readable while transport_next has a request. */
int transport_descriptor(const struct transport *transport);

/* Returns the connection whose request has waited longest, or NULL. The connection and its request
 * stay valid until connection_answer. */
struct connection *transport_next(struct transport *transport);
const struct http_request *connection_request(const struct connection *connection);
void connection_answer(struct connection *connection, struct http_response response);

/* Sends an event to every stream. A stream that has fallen behind skips snapshots, and is closed if
 * it would miss any other event. */
void transport_broadcast(struct transport *transport, const char *event, const char *data,
                         bool is_snapshot);
void transport_end_streams(struct transport *transport, uint64_t owner);

struct transport_load {
    uint32_t connections;
    uint32_t streams;
};

struct transport_load transport_load(struct transport *transport);

#endif
