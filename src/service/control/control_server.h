/* Accepts connections to the control socket, and limits their number and their unsent output. A
 * new connection is always accepted: the client that has been idle longest is closed to make
 * room. */
#ifndef PLCVM_CONTROL_CONTROL_SERVER_H
#define PLCVM_CONTROL_CONTROL_SERVER_H

#include "service/controller/controller.h"
#include "service/registry/command_registry.h"

struct control_server;

/* Binds the socket. Connections queue up until control_server_start. */
struct control_server *control_server_create(struct ev_loop *loop,
                                             struct command_registry *commands,
                                             const struct controller *controller, const char *path,
                                             struct error *error);
void control_server_start(struct control_server *server);
void control_server_destroy(struct control_server *server);

#endif
