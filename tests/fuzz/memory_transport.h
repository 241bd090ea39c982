/* Stands in for service/http/transport.c and service/http/connection.c, and so for libmicrohttpd
 * and the port. */
#ifndef PLCVM_TESTS_FUZZ_MEMORY_TRANSPORT_H
#define PLCVM_TESTS_FUZZ_MEMORY_TRANSPORT_H

#include "service/http/transport.h"

enum {
    MEMORY_TRANSPORT_PORT = 8080
};

struct connection {
    struct http_request request;
    struct http_response response; /* the caller frees its allocation */
    bool is_answered;
};

/* One at a time. It must stay where it is until it is answered. */
void memory_transport_offer(struct transport *transport, struct connection *connection);

#endif
