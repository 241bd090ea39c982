#include "service/control/control_client.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "platform/json/text.h"
#include "platform/os/monotonic_clock.h"

enum {
    READ_SIZE = 4096
};

static void note_activity(struct control_client *client)
{
    client->last_active = monotonic_now();
}

static const char *find_line_end(const struct control_client *client)
{
    return client->input.count > 0 ? memchr(client->input.items, '\n', client->input.count) : NULL;
}

static bool needs_input(const struct control_client *client)
{
    return !client->input_ended && client->input.count <= CONTROL_MAX_REQUEST &&
           !find_line_end(client);
}

/* A client that has output to send or a request to start waits until its socket is writable, which
 * as a rule is the loop's next iteration. */
static void update_watcher(struct control_client *client)
{
    struct ev_loop *loop = client->owner.loop;
    ev_io_stop(loop, &client->watcher);
    if (client->call)
        return;
    const bool reads = client->output.count == 0 && needs_input(client);
    ev_io_modify(&client->watcher, reads ? EV_READ : EV_WRITE);
    ev_io_start(loop, &client->watcher);
}

static void stop_reading(struct control_client *client)
{
    client->input_ended = true;
    client->input.count = 0;
}

static void drop_output(struct control_client *client)
{
    free(client->output.items);
    memset(&client->output, 0, sizeof client->output);
    client->sent = 0;
}

static void send_output(struct control_client *client)
{
    const ssize_t sent = send(client->watcher.fd, client->output.items + client->sent,
                              client->output.count - client->sent, MSG_NOSIGNAL);
    if (sent >= 0) {
        client->sent += (uint32_t)sent;
        note_activity(client);
    }
    /* Requests that a client sent before it hung up are still carried out. */
    if (client->sent == client->output.count || (sent < 0 && errno != EAGAIN && errno != EINTR))
        drop_output(client);
}

static bool queue_line(struct control_client *client, const json_t *reply)
{
    char *text = json_text_format(reply, JSON_COMPACT);
    const size_t length = text ? strlen(text) : 0;
    const bool has_room = text && vector_reserve(&client->output, length + 1);
    if (has_room) {
        text[length] = '\n';
        memcpy(client->output.items + client->output.count, text, length + 1);
        client->output.count += (uint32_t)length + 1;
    }
    free(text);
    return has_room;
}

static void receive_reply(void *context, const json_t *reply)
{
    struct control_client *client = context;
    client->call = NULL;
    if (queue_line(client, reply)) {
        send_output(client);
    } else {
        drop_output(client);
        stop_reading(client);
    }
    if (client->output.count > 0)
        client->owner.on_backlog(client->owner.context, client);
    update_watcher(client);
}

static void read_input(struct control_client *client)
{
    if (!vector_reserve(&client->input, READ_SIZE)) {
        stop_reading(client);
        return;
    }
    const ssize_t count =
        recv(client->watcher.fd, client->input.items + client->input.count, READ_SIZE, 0);
    if (count > 0)
        client->input.count += (uint32_t)count;
    else if (count == 0)
        client->input_ended = true;
    else if (errno != EAGAIN && errno != EINTR)
        stop_reading(client);
}

static bool is_blank(const char *line, size_t length)
{
    while (length > 0 && (line[length - 1] == ' ' || line[length - 1] == '\r'))
        length--;
    return length == 0;
}

static void run_line(struct control_client *client, const char *line, size_t length)
{
    struct call *call = call_create(client->caller, receive_reply, client);
    client->call = call;
    if (!call) {
        stop_reading(client);
        return;
    }
    call->connection = client;
    if (length > CONTROL_MAX_REQUEST) {
        stop_reading(client);
        call_fail(call, "the request is longer than %d KiB", CONTROL_MAX_REQUEST / 1024);
        return;
    }
    json_error_t problem;
    json_t *request = json_text_parse(line, length, &problem);
    if (!request) {
        if (json_text_lacked_memory(&problem))
            call_fail(call, "out of memory");
        else
            call_fail(call, "invalid JSON at column %d: %s", problem.column, problem.text);
        return;
    }
    client->has_sent_request = true;
    note_activity(client);
    command_registry_run(client->owner.commands, call, request);
    json_decref(request);
}

/* The last line before the end of the input needs no line break. */
static void start_request(struct control_client *client)
{
    char *line = client->input.items;
    const char *end = find_line_end(client);
    const uint32_t length = end ? (uint32_t)(end - line) : client->input.count;
    if (length > CONTROL_MAX_REQUEST || !is_blank(line, length))
        run_line(client, line, length);
    const uint32_t taken = length < client->input.count ? length + 1 : client->input.count;
    client->input.count -= taken;
    memmove(line, line + taken, client->input.count);
}

static void on_ready(struct ev_loop *loop, ev_io *watcher, int events)
{
    (void)loop, (void)events;
    struct control_client *client = watcher->data;
    if (client->output.count > 0) {
        send_output(client);
    } else {
        if (needs_input(client))
            read_input(client);
        if (!needs_input(client) && client->input.count > 0)
            start_request(client);
    }
    if (client->input_ended && client->input.count == 0 && client->output.count == 0 &&
        !client->call)
        client->owner.on_finished(client->owner.context, client);
    else
        update_watcher(client);
}

struct control_client *control_client_create(int descriptor, struct control_client_owner owner)
{
    struct ucred peer;
    socklen_t size = sizeof peer;
    struct control_client *client = NULL;
    if (getsockopt(descriptor, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0)
        client = calloc(1, sizeof *client);
    if (!client) {
        close(descriptor);
        return NULL;
    }

    client->owner = owner;
    client->caller = (struct caller){.uid = peer.uid, .pid = peer.pid};
    note_activity(client);
    ev_io_init(&client->watcher, on_ready, descriptor, EV_READ);
    client->watcher.data = client;
    ev_io_start(owner.loop, &client->watcher);
    return client;
}

void control_client_destroy(struct control_client *client)
{
    if (!client)
        return;
    if (client->call)
        call_abandon(client->call);
    controller_announce_connection_closed(client->owner.controller, client);
    ev_io_stop(client->owner.loop, &client->watcher);
    close(client->watcher.fd);
    free(client->input.items);
    free(client->output.items);
    free(client);
}
