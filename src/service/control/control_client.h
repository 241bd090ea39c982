/* One connection to the control socket. It reads a line, runs the command, and writes a line.
 *
 * It has one request at a time and starts at most one in each iteration of the event loop. It reads
 * no more while a reply is unsent, so a client that floods it or never reads only slows itself. */
#ifndef PLCVM_CONTROL_CONTROL_CLIENT_H
#define PLCVM_CONTROL_CONTROL_CLIENT_H

#include "service/controller/controller.h"
#include "service/registry/command_registry.h"

enum {
    CONTROL_MAX_REQUEST = 64 * 1024
};

struct control_client;

/* What a client is given by the server that has accepted it. */
struct control_client_owner {
    struct ev_loop *loop;
    struct command_registry *commands;
    const struct controller *controller; /* is told when the connection ends */
    /* The connection has nothing left to do. This must destroy the client. */
    void (*on_finished)(void *context, struct control_client *client);
    /* A reply could not be sent at once. This must not destroy that client. */
    void (*on_backlog)(void *context, struct control_client *client);
    void *context;
};

struct control_client {
    struct control_client_owner owner;
    struct caller caller;
    ev_io watcher;
    VECTOR(char) input;
    VECTOR(char) output;
    uint32_t sent;     /* bytes of the output */
    struct call *call; /* the one that has not been answered yet, or NULL */
    bool input_ended;
    bool has_sent_request;
    int64_t last_active; /* on the monotonic clock */
};

/* Takes over the descriptor, also when it fails and returns NULL. */
struct control_client *control_client_create(int descriptor, struct control_client_owner owner);
void control_client_destroy(struct control_client *client);

#endif
