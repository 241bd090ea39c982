/* Accepts control connections, and bounds what they hold between them. A newcomer always gets in:
 * the client that has been idle longest makes room. */
#ifndef PLCVM_DAEMON_CONTROL_SERVER_H
#define PLCVM_DAEMON_CONTROL_SERVER_H

#include "service/daemon/service.h"

struct control_server;

/* Claims the socket. Connections queue up until control_server_start. */
struct control_server *control_server_create(struct service *service, const char *path,
                                             struct error *error);
void control_server_start(struct control_server *server);
void control_server_destroy(struct control_server *server);

#endif
