#include "service/http/authority.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

#define DIGITS "0123456789"
#define NAME_CHARACTERS DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-._"

enum {
    BACKLOG = 128,
    /* The kernel would otherwise keep megabytes of stale frames for a slow stream. */
    SEND_BUFFER_BYTES = 64 * 1024,
};

static size_t host_length(const char *text)
{
    if (*text != '[')
        return strspn(text, NAME_CHARACTERS);
    const size_t inside = strspn(text + 1, DIGITS "abcdefABCDEF:.");
    return text[1 + inside] == ']' ? inside + 2 : 0;
}

static bool parse_port(const char *text, int *port)
{
    const size_t digits = strspn(text, DIGITS);
    if (digits == 0 || digits > 5 || text[digits])
        return false;
    *port = (int)strtol(text, NULL, 10);
    return *port <= UINT16_MAX;
}

bool authority_parse(const char *text, struct authority *authority)
{
    const size_t length = host_length(text);
    if (length == 0 || length >= sizeof authority->host)
        return false;
    memcpy(authority->host, text, length);
    authority->host[length] = '\0';
    authority->port = AUTHORITY_NO_PORT;
    return !text[length] ||
           (text[length] == ':' && parse_port(text + length + 1, &authority->port));
}

bool authority_to_address(const struct authority *authority, union socket_address *address)
{
    const in_port_t port = htons((uint16_t)authority->port);
    if (authority->host[0] != '[') {
        address->v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = port};
        return inet_pton(AF_INET, authority->host, &address->v4.sin_addr) == 1;
    }
    char inside[sizeof authority->host];
    snprintf(inside, sizeof inside, "%.*s", (int)strlen(authority->host) - 2, authority->host + 1);
    address->v6 = (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_port = port};
    return inet_pton(AF_INET6, inside, &address->v6.sin6_addr) == 1;
}

bool authority_is_local(const struct authority *authority)
{
    union socket_address address;
    if (!authority_to_address(authority, &address))
        return text_same_name(authority->host, "localhost");
    if (address.any.sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&address.v6.sin6_addr);
    return ntohl(address.v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

bool socket_address_is_wildcard(const union socket_address *address)
{
    if (address->any.sa_family == AF_INET6)
        return IN6_IS_ADDR_UNSPECIFIED(&address->v6.sin6_addr);
    return address->v4.sin_addr.s_addr == INADDR_ANY;
}

void socket_address_format(const struct sockaddr *address, char text[HTTP_PEER_MAX])
{
    union socket_address copy;
    const bool is_v6 = address->sa_family == AF_INET6;
    memcpy(&copy, address, is_v6 ? sizeof copy.v6 : sizeof copy.v4);
    if (!is_v6)
        inet_ntop(AF_INET, &copy.v4.sin_addr, text, HTTP_PEER_MAX);
    else if (IN6_IS_ADDR_V4MAPPED(&copy.v6.sin6_addr))
        inet_ntop(AF_INET, &copy.v6.sin6_addr.s6_addr[12], text, HTTP_PEER_MAX);
    else
        inet_ntop(AF_INET6, &copy.v6.sin6_addr, text, HTTP_PEER_MAX);
}

static bool set_option(int descriptor, int name, int value)
{
    return setsockopt(descriptor, SOL_SOCKET, name, &value, sizeof value) == 0;
}

int socket_address_listen(const union socket_address *address, int *port, struct error *error)
{
    union socket_address bound = *address;
    const bool is_v6 = address->any.sa_family == AF_INET6;
    socklen_t size = is_v6 ? sizeof bound.v6 : sizeof bound.v4;
    const int descriptor =
        socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor >= 0 && set_option(descriptor, SO_REUSEADDR, 1) &&
        set_option(descriptor, SO_SNDBUF, SEND_BUFFER_BYTES) &&
        bind(descriptor, &address->any, size) == 0 && listen(descriptor, BACKLOG) == 0 &&
        getsockname(descriptor, &bound.any, &size) == 0) {
        *port = ntohs(is_v6 ? bound.v6.sin6_port : bound.v4.sin_port);
        return descriptor;
    }
    error_from_errno(error, errno);
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}
