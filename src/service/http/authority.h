/* Hosts and ports, as they stand in a configuration, a URL and a Host header. */
#ifndef PLCVM_HTTP_AUTHORITY_H
#define PLCVM_HTTP_AUTHORITY_H

#include <netinet/in.h>

#include "base/error.h"
#include "service/http/http.h"

enum {
    AUTHORITY_NO_PORT = -1
};

struct authority {
    char host[254]; /* an IPv6 address keeps its brackets */
    int port;
};

union socket_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

/* Reads HOST or HOST:PORT, and nothing else. */
bool authority_parse(const char *text, struct authority *authority);

/* False if the host is a name. */
bool authority_to_address(const struct authority *authority, union socket_address *address);

/* Whether it is "localhost" or a loopback address. */
bool authority_is_local(const struct authority *authority);

bool socket_address_is_wildcard(const union socket_address *address);
void socket_address_format(const struct sockaddr *address, char text[HTTP_PEER_MAX]);

/* Returns a listening socket, or -1, and the port that it has: the system chooses one for 0. */
int socket_address_listen(const union socket_address *address, int *port, struct error *error);

#endif
