#include "service/environment/systemd_notify.h"

#include <errno.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

enum {
    MESSAGE_MAX = 2048
};

static int spare_socket = -1;
static struct sockaddr_un address = {.sun_family = AF_UNIX};
static socklen_t address_size;

bool notify_open(struct error *error)
{
    const char *name = getenv("NOTIFY_SOCKET");
    if (!name || (name[0] != '/' && name[0] != '@') || strlen(name) >= sizeof address.sun_path)
        return true;
    snprintf(address.sun_path, sizeof address.sun_path, "%s", name);
    address_size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(name));
    if (name[0] == '@')
        address.sun_path[0] = '\0';
    spare_socket = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    return spare_socket >= 0 ||
           error_set_errno(error, NULL, errno, "cannot open a socket to systemd");
}

bool notify_send(const char *format, ...)
{
    char text[MESSAGE_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return sd_notify(0, text) >= 0 ||
           TEMP_FAILURE_RETRY(sendto(spare_socket, text, strlen(text), MSG_NOSIGNAL,
                                     (const struct sockaddr *)&address, address_size)) >= 0;
}
