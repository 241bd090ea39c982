/* A listening Unix socket that only its owner may use, and the file that names it. */
#ifndef PLCVM_NET_LISTENER_H
#define PLCVM_NET_LISTENER_H

#include <sys/stat.h>
#include <sys/un.h>

#include "base/error.h"

struct listener {
    int descriptor; /* non-blocking */
    struct sockaddr_un address;
    struct stat file;
    bool made_folder;
};

/* Creates any missing folders, and listens at `path`. It replaces a stale socket that nothing
 * listens on, but no other kind of file. */
struct listener *listener_open(const char *path, struct error *error);
void listener_close(struct listener *listener);

#endif
