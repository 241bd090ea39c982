#include "drivers/modbus-server/client.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>

static bool has_work(const struct client *client)
{
    size_t size = 0;
    return client->replies_size > 0 ||
           request_frame(client->received, client->received_size, &size) != REQUEST_PARTIAL;
}

short client_events(const struct client *client)
{
    return has_work(client) ? POLLOUT : POLLIN;
}

static bool receive(struct client *client)
{
    const ssize_t size = recv(client->socket, client->received + client->received_size,
                              sizeof client->received - client->received_size, 0);
    if (size <= 0)
        return size < 0 && (errno == EAGAIN || errno == EINTR);
    client->received_size += (size_t)size;
    return true;
}

/* Serves the requests that have arrived whole. Returns false if the stream is not Modbus, but only
 * after the replies to earlier requests have been sent. */
static bool answer(struct client *client, const struct served_map *map, int64_t now_ns)
{
    while (client->replies_size + WIRE_MAX_FRAME <= sizeof client->replies) {
        size_t size = 0;
        const enum request_framing framing =
            request_frame(client->received, client->received_size, &size);
        if (framing != REQUEST_WHOLE)
            return framing == REQUEST_PARTIAL || client->replies_size > 0;
        client->replies_size +=
            request_serve(map, client->received, size, client->replies + client->replies_size);
        /* Fetch again, so that the next request sees what was written. */
        if (request_is_write(client->received))
            map->host->fetch(map->host);
        client->received_size -= size;
        memmove(client->received, client->received + size, client->received_size);
        client->active_ns = now_ns;
        client->has_asked = true;
    }
    return true;
}

static bool send_replies(struct client *client)
{
    if (client->replies_size == 0)
        return true;
    const ssize_t size = send(client->socket, client->replies, client->replies_size, MSG_NOSIGNAL);
    if (size < 0)
        return errno == EAGAIN || errno == EINTR;
    client->replies_size -= (size_t)size;
    memmove(client->replies, client->replies + size, client->replies_size);
    return true;
}

bool client_serve(struct client *client, const struct served_map *map, int64_t now_ns)
{
    if (!has_work(client) && !receive(client))
        return false;
    if (!answer(client, map, now_ns)) {
        map->host->log(map->host, PLCVM_WARNING, "dropped %s, which does not speak Modbus/TCP",
                       client->name);
        return false;
    }
    return send_replies(client);
}
