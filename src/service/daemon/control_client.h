/* One connection to the control socket: a line in, a command, a line out, and again.
 *
 * It has one request at a time and starts at most one in each turn of the event loop. It reads no
 * more while a reply is unsent, so a client that babbles or never reads only slows itself. */
#ifndef PLCVM_DAEMON_CONTROL_CLIENT_H
#define PLCVM_DAEMON_CONTROL_CLIENT_H

#include <ev.h>

#include "service/daemon/call.h"

enum {
    CONTROL_MAX_REQUEST = 64 * 1024
};

struct control_client;

struct control_client_owner {
    void (*on_finished)(void *context, struct control_client *client); /* must destroy it */
    void (*on_backlog)(void *context, struct control_client *client);  /* must not */
    void *context;
};

struct control_client {
    struct service *service;
    struct control_client_owner owner;
    struct caller caller;
    ev_io watcher;
    VECTOR(char) input;
    VECTOR(char) output;
    uint32_t sent;
    struct call *call; /* that has not been answered yet */
    bool input_ended;
    bool has_spoken;
    int64_t last_active; /* on the monotonic clock */
};

/* Takes over the descriptor, also when it fails. */
struct control_client *control_client_create(struct service *service, int descriptor,
                                             struct control_client_owner owner);
void control_client_destroy(struct control_client *client);

#endif
