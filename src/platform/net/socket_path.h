/* Decides where control sockets are. The daemon and plcvmctl both use this, so that they agree. */
#ifndef PLCVM_NET_SOCKET_PATH_H
#define PLCVM_NET_SOCKET_PATH_H

#include <limits.h>
#include <sys/un.h>

#include "base/error.h"

#define SOCKET_FILE_NAME "control.sock"

enum {
    SOCKET_MAX_ROOTS = 3
};

/* Folders that hold NAME/control.sock. */
struct socket_roots {
    char paths[SOCKET_MAX_ROOTS][PATH_MAX];
    int count;
    bool overridden; /* by $PLCVM_RUNTIME_DIR */
};

/* Lists every folder in which this user's plcvmctl looks for sockets. */
void socket_path_roots(struct socket_roots *roots);

/* Gives the socket path for an instance whose configuration names none. It may create the user's
 * folder in /tmp. */
bool socket_path_default(const char *name, char path[PATH_MAX], struct error *error);

bool socket_path_address(const char *path, struct sockaddr_un *address, struct error *error);

/* Connects without waiting. Returns a non-blocking descriptor, or -1 with errno set; EAGAIN means
 * that something listens but is not accepting. */
int socket_path_connect(const struct sockaddr_un *address);

#endif
