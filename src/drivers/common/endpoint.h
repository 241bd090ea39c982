/* A TCP address in the configuration: HOST, HOST:PORT or [IPV6]:PORT. */
#ifndef PLCVM_DRIVERS_COMMON_ENDPOINT_H
#define PLCVM_DRIVERS_COMMON_ENDPOINT_H

#include "plcvm/driver.h"

enum {
    ENDPOINT_HOST_SIZE = 256,
    ENDPOINT_TEXT_SIZE = ENDPOINT_HOST_SIZE + 8,
};

struct endpoint {
    char host[ENDPOINT_HOST_SIZE];
    uint16_t port;
    char text[ENDPOINT_TEXT_SIZE]; /* always with the port */
};

bool endpoint_parse(const char *text, uint16_t default_port, struct endpoint *endpoint);

/* Reads an endpoint from the configuration, in the manner of the host's getters. */
bool endpoint_get(struct plcvm_host *host, const struct plcvm_config *config, const char *key,
                  uint16_t default_port, struct endpoint *endpoint);

/* Both look only at the text, and never ask a name server. */
bool endpoint_is_numeric(const struct endpoint *endpoint);
bool endpoint_is_loopback(const struct endpoint *endpoint);

/* Each returns a non-blocking socket, or -1 with a message in `*cause`. */
int endpoint_connect(const struct endpoint *endpoint, int timeout_ms, const char **cause);
int endpoint_listen(const struct endpoint *endpoint, const char **cause);

/* Sets TCP_NODELAY, so that small messages are sent at once. */
void endpoint_set_no_delay(int descriptor);

#endif
