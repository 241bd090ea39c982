#include "tools/client/connection.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/vector.h"
#include "platform/net/socket_path.h"

enum {
    READ_SIZE = 64 * 1024,
    MAX_REPLY = 64 << 20,
};

struct reply_text {
    VECTOR(char) bytes;
};

void ctl_explain_unreachable(const char *socket_path, int cause, struct error *error)
{
    const char *advice = strerror(cause);
    if (cause == EACCES || cause == EPERM)
        advice =
            "permission denied; run plcvmctl with sudo, or as the user that the daemon runs as";
    else if (cause == ENOENT)
        advice = "there is no such socket; is the daemon running?";
    else if (cause == ECONNREFUSED)
        advice = "nothing listens there; is the daemon running?";
    else if (cause == EAGAIN)
        advice = "no answer in time. If a scan hangs, 'plcvmctl status' shows it, and the request "
                 "still takes effect when the scan ends";
    error_format(error, NULL, "%s: %s", socket_path, advice);
    error->kind = error_kind_of_errno(cause);
}

/* The next four functions return 0 or an errno value. */

static int connect_within(int descriptor, const struct sockaddr_un *address, int seconds)
{
    const struct timeval timeout = {.tv_sec = seconds};
    if (setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout) != 0 ||
        setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) != 0 ||
        connect(descriptor, (const struct sockaddr *)address, sizeof *address) != 0)
        return errno;
    return 0;
}

static int send_text(int descriptor, const char *text)
{
    for (size_t left = strlen(text); left > 0;) {
        const ssize_t sent = send(descriptor, text, left, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return errno;
        text += sent > 0 ? sent : 0;
        left -= sent > 0 ? (size_t)sent : 0;
    }
    return 0;
}

static int send_request(int descriptor, const json_t *request)
{
    char *text = json_dumps(request, JSON_COMPACT);
    int cause = text ? send_text(descriptor, text) : ENOMEM;
    free(text);
    if (cause == 0)
        cause = send_text(descriptor, "\n");
    /* A daemon that closes the connection on an oversized request has sent the reason, so go on to
     * read it. */
    return cause == EPIPE || cause == ECONNRESET ? 0 : cause;
}

static int receive_line(int descriptor, struct reply_text *reply)
{
    while (reply->bytes.count == 0 || reply->bytes.items[reply->bytes.count - 1] != '\n') {
        if (reply->bytes.count > MAX_REPLY)
            return EMSGSIZE;
        if (!vector_reserve(&reply->bytes, READ_SIZE))
            return ENOMEM;
        const ssize_t count =
            recv(descriptor, reply->bytes.items + reply->bytes.count, READ_SIZE, 0);
        if (count == 0)
            return ECONNRESET;
        if (count > 0)
            reply->bytes.count += (uint32_t)count;
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

int ctl_connect(const char *socket_path, int timeout_seconds, struct error *error)
{
    struct sockaddr_un address;
    if (!socket_path_address(socket_path, &address, error))
        return -1;
    const int descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    const int cause =
        descriptor < 0 ? errno : connect_within(descriptor, &address, timeout_seconds);
    if (cause == 0)
        return descriptor;
    if (descriptor >= 0)
        close(descriptor);
    ctl_explain_unreachable(socket_path, cause, error);
    return -1;
}

json_t *ctl_ask(int descriptor, const char *peer, const json_t *request, struct error *error)
{
    struct reply_text text = {0};
    int cause = send_request(descriptor, request);
    if (cause == 0)
        cause = receive_line(descriptor, &text);
    json_t *reply = cause == 0 ? json_loadb(text.bytes.items, text.bytes.count, 0, NULL) : NULL;
    free(text.bytes.items);
    if (json_is_boolean(json_object_get(reply, "ok")))
        return reply;
    json_decref(reply);
    if (cause != 0)
        ctl_explain_unreachable(peer, cause, error);
    else
        error_format(error, NULL, "%s: the answer is not a plcvm daemon's", peer);
    return NULL;
}

json_t *ctl_exchange(const char *socket_path, const json_t *request, int timeout_seconds,
                     struct error *error)
{
    const int descriptor = ctl_connect(socket_path, timeout_seconds, error);
    if (descriptor < 0)
        return NULL;
    json_t *reply = ctl_ask(descriptor, socket_path, request, error);
    close(descriptor);
    return reply;
}
