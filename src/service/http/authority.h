/* Parses a host and port, which URLs call an authority, from a configuration, a URL or a Host
 * header. Also opens the listening socket. */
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

/* Accepts only HOST or HOST:PORT. */
bool authority_parse(const char *text, struct authority *authority);

/* Returns false if the host is a name and not a numeric address. */
bool authority_to_address(const struct authority *authority, union socket_address *address);

/* Returns whether the host is "localhost" or a loopback address. */
bool authority_is_local(const struct authority *authority);

bool socket_address_is_wildcard(const union socket_address *address);
void socket_address_format(const struct sockaddr *address, char text[HTTP_PEER_MAX]);

/* Returns a listening socket, or -1. `*port` receives its port, which the system chooses if the
 * address has port 0. */
int socket_address_listen(const union socket_address *address, int *port, struct error *error);

#endif
