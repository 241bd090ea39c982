#include "platform/net/socket_path.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define SYSTEM_ROOT "/run/plcvm"

static const char *environment(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static void format_temporary_root(char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "/tmp/plcvm-%u", geteuid());
}

/* Whether a folder belongs to this user alone. This must be checked, since another user can create
 * the name in /tmp first. */
static bool is_private_folder(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
           (status.st_mode & (S_IRWXG | S_IRWXO)) == 0;
}

/* Returns $XDG_RUNTIME_DIR if this user can write there. After su, it may still name the previous
 * user's folder. */
static const char *user_runtime_folder(void)
{
    const char *folder = environment("XDG_RUNTIME_DIR");
    return folder && access(folder, W_OK | X_OK) == 0 ? folder : NULL;
}

void socket_path_roots(struct socket_roots *roots)
{
    const char *override = environment("PLCVM_RUNTIME_DIR");
    roots->overridden = override != NULL;
    roots->count = 0;
    snprintf(roots->paths[roots->count++], PATH_MAX, "%s", override ? override : SYSTEM_ROOT);
    if (override)
        return;
    const char *user_folder = user_runtime_folder();
    if (user_folder)
        snprintf(roots->paths[roots->count++], PATH_MAX, "%s/plcvm", user_folder);
    format_temporary_root(roots->paths[roots->count]);
    roots->count += is_private_folder(roots->paths[roots->count]);
}

static bool choose_root(char root[PATH_MAX], struct error *error)
{
    const char *override = environment("PLCVM_RUNTIME_DIR");
    const char *user_folder = user_runtime_folder();
    if (override || geteuid() == 0) {
        snprintf(root, PATH_MAX, "%s", override ? override : SYSTEM_ROOT);
        return true;
    }
    if (user_folder) {
        snprintf(root, PATH_MAX, "%s/plcvm", user_folder);
        return true;
    }
    format_temporary_root(root);
    if (mkdir(root, S_IRWXU) != 0 && errno != EEXIST)
        return error_set_errno(error, NULL, errno, "cannot create %s", root);
    return is_private_folder(root) ||
           error_set(error, NULL,
                     "%s is not a private folder of this user; remove it, or set control.socket",
                     root);
}

bool socket_path_default(const char *name, char path[PATH_MAX], struct error *error)
{
    const char *from_systemd = environment("RUNTIME_DIRECTORY");
    if (from_systemd && !environment("PLCVM_RUNTIME_DIR")) {
        snprintf(path, PATH_MAX, "%.*s/" SOCKET_FILE_NAME, (int)strcspn(from_systemd, ":"),
                 from_systemd);
        return true;
    }
    char root[PATH_MAX];
    if (!choose_root(root, error))
        return false;
    snprintf(path, PATH_MAX, "%s/%s/" SOCKET_FILE_NAME, root, name);
    return true;
}

bool socket_path_address(const char *path, struct sockaddr_un *address, struct error *error)
{
    const size_t length = strlen(path);
    if (length == 0 || length >= sizeof address->sun_path)
        return error_set(error, NULL, "a socket's path takes 1 to %zu bytes, and '%.200s' has %zu",
                         sizeof address->sun_path - 1, path, length);
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    memcpy(address->sun_path, path, length);
    return true;
}

int socket_path_connect(const struct sockaddr_un *address)
{
    const int descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0 ||
        connect(descriptor, (const struct sockaddr *)address, sizeof *address) == 0)
        return descriptor;
    const int cause = errno;
    close(descriptor);
    errno = cause;
    return -1;
}
