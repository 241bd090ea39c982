#include "platform/net/listener.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <unistd.h>

#include "platform/net/socket_path.h"

enum {
    FOLDER_MODE = 0755,
    SOCKET_MODE = 0600,
    LOCK_ATTEMPTS = 100,
    LOCK_PAUSE_US = 10000,
};

struct folder {
    char path[sizeof((struct sockaddr_un *)NULL)->sun_path];
};

static struct folder folder_of(const struct listener *listener)
{
    const char *path = listener->address.sun_path;
    const char *slash = strrchr(path, '/');
    struct folder folder = {"./"};
    if (slash)
        snprintf(folder.path, sizeof folder.path, "%.*s", (int)(slash + 1 - path), path);
    return folder;
}

static bool make_folders(struct listener *listener, struct error *error)
{
    struct folder folder = folder_of(listener);
    for (char *slash = strchr(folder.path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        listener->made_folder = mkdir(folder.path, FOLDER_MODE) == 0;
        if (!listener->made_folder && errno != EEXIST)
            return error_set_errno(error, NULL, errno, "cannot create %s", folder.path);
        *slash = '/';
    }
    return true;
}

/* Locks the socket's folder, so that two daemons which start together cannot each take the other's
 * socket for a stale one. Anyone may lock a shared folder such as /tmp, so this goes on without the
 * lock after a second. */
static int lock_folder(const struct listener *listener)
{
    const int descriptor = open(folder_of(listener).path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    for (int i = 0; descriptor >= 0 && i < LOCK_ATTEMPTS; i++) {
        if (flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
            break;
        usleep(LOCK_PAUSE_US);
    }
    return descriptor;
}

static bool remove_stale_socket(const struct listener *listener, struct error *error)
{
    const char *path = listener->address.sun_path;
    struct stat status;
    if (lstat(path, &status) != 0)
        return true;
    if (!S_ISSOCK(status.st_mode))
        return error_set(error, NULL, "the file exists and is not a socket");
    const int probe = socket_path_connect(&listener->address);
    if (probe >= 0 || errno == EAGAIN) {
        if (probe >= 0)
            close(probe);
        return error_set(error, NULL, "in use: is this instance already running?");
    }
    if (errno == ENOENT || (errno == ECONNREFUSED && unlink(path) == 0))
        return true;
    return error_set_errno(error, NULL, errno, "cannot replace it");
}

static bool bind_and_listen(struct listener *listener, struct error *error)
{
    const int descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    listener->descriptor = descriptor;
    /* Linux gives the file the socket's own mode, so it is never open to others. */
    if (descriptor >= 0 && fchmod(descriptor, SOCKET_MODE) == 0 &&
        bind(descriptor, (const struct sockaddr *)&listener->address, sizeof listener->address) ==
            0 &&
        lstat(listener->address.sun_path, &listener->file) == 0 &&
        listen(descriptor, SOMAXCONN) == 0)
        return true;
    return error_set_errno(error, NULL, errno, "cannot listen");
}

static bool claim(struct listener *listener, struct error *error)
{
    if (!make_folders(listener, error))
        return false;
    const int lock = lock_folder(listener);
    const bool claimed = remove_stale_socket(listener, error) && bind_and_listen(listener, error);
    if (lock >= 0)
        close(lock);
    return claimed;
}

struct listener *listener_open(const char *path, struct error *error)
{
    struct sockaddr_un address;
    if (!socket_path_address(path, &address, error))
        return NULL;
    struct listener *listener = malloc(sizeof *listener);
    if (!listener) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *listener = (struct listener){.descriptor = -1, .address = address};
    if (claim(listener, error))
        return listener;
    error_prefix(error, "control socket %s", path);
    listener_close(listener);
    return NULL;
}

void listener_close(struct listener *listener)
{
    if (!listener)
        return;
    /* The file may have been removed since, and the name taken by another daemon. */
    struct stat status;
    if (lstat(listener->address.sun_path, &status) == 0 && status.st_dev == listener->file.st_dev &&
        status.st_ino == listener->file.st_ino)
        unlink(listener->address.sun_path);
    if (listener->made_folder)
        rmdir(folder_of(listener).path);
    if (listener->descriptor >= 0)
        close(listener->descriptor);
    free(listener);
}
