/* One client's connection to the server. It never blocks, and each call does a bounded amount of
 * work. */
#ifndef PLCVM_DRIVERS_MODBUS_SERVER_CLIENT_H
#define PLCVM_DRIVERS_MODBUS_SERVER_CLIENT_H

#include <netinet/in.h>

#include "drivers/modbus-server/request.h"

struct client {
    int socket;
    char name[INET6_ADDRSTRLEN];
    int64_t active_ns; /* when it connected, or last finished a request */
    bool has_asked;
    uint8_t received[2 * WIRE_MAX_FRAME];
    size_t received_size;
    uint8_t replies[8 * WIRE_MAX_FRAME];
    size_t replies_size;
};

/* Returns the events to poll for. A client that does not read its replies is not read from. */
short client_events(const struct client *client);

/* Receives, serves and sends what it can. Returns false when the connection is to be closed. */
bool client_serve(struct client *client, const struct served_map *map, int64_t now_ns);

#endif
