#include "service/control/control_server.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include "platform/net/listener.h"
#include "service/control/control_client.h"
#include "service/environment/allocate.h"

#define ACCEPT_PAUSE_SECONDS 0.1
/* A client that has made a request counts as active this much later, so that a flood of silent
 * connections does not close it. */
#define REQUEST_CREDIT_NS (60 * NS_PER_SECOND)

enum {
    MAX_CLIENTS = 128,
    MIN_CLIENTS = 2,
    /* These are left for the rest of the daemon, such as its drivers and the retain files. */
    RESERVED_DESCRIPTORS = 32,
    MAX_BACKLOG_BYTES = 16 << 20,
};

struct control_server {
    struct control_client_owner owner;
    struct listener *listener;
    ev_io acceptor;
    ev_timer pause;
    struct control_client *clients[MAX_CLIENTS];
    uint32_t client_count;
};

static void remove_client(void *context, struct control_client *client)
{
    struct control_server *server = context;
    uint32_t index = 0;
    while (server->clients[index] != client)
        index++;
    server->clients[index] = server->clients[--server->client_count];
    control_client_destroy(client);
}

static int64_t eviction_rank(const struct control_client *client)
{
    return client->last_active + (client->has_sent_request ? REQUEST_CREDIT_NS : 0);
}

/* Closes the client that has been idle longest, among those with at least that much unsent output
 * and other than `spared`. Returns false if there is none. */
static bool evict(struct control_server *server, const struct control_client *spared,
                  uint32_t least_output)
{
    struct control_client *idlest = NULL;
    for (uint32_t i = 0; i < server->client_count; i++) {
        struct control_client *client = server->clients[i];
        if (client != spared && client->output.count >= least_output &&
            (!idlest || eviction_rank(client) < eviction_rank(idlest)))
            idlest = client;
    }
    if (idlest)
        remove_client(server, idlest);
    return idlest != NULL;
}

static size_t backlog_bytes(const struct control_server *server)
{
    size_t total = 0;
    for (uint32_t i = 0; i < server->client_count; i++)
        total += server->clients[i]->output.count;
    return total;
}

static void limit_backlog(void *context, struct control_client *client)
{
    struct control_server *server = context;
    while (backlog_bytes(server) > MAX_BACKLOG_BYTES && evict(server, client, 1))
        continue;
}

static uint32_t client_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 ||
        limit.rlim_cur >= MAX_CLIENTS + RESERVED_DESCRIPTORS)
        return MAX_CLIENTS;
    return limit.rlim_cur > MIN_CLIENTS + RESERVED_DESCRIPTORS
               ? (uint32_t)limit.rlim_cur - RESERVED_DESCRIPTORS
               : MIN_CLIENTS;
}

/* Frees a descriptor after accept has failed, or else pauses. The connection stays queued, so
 * without a pause the loop would spin on it. */
static void recover_from_shortage(struct control_server *server)
{
    if (evict(server, NULL, 0))
        return;
    ev_io_stop(server->owner.loop, &server->acceptor);
    ev_timer_again(server->owner.loop, &server->pause);
}

static void on_pause_over(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)events;
    ev_timer_stop(loop, timer);
    control_server_start(timer->data);
}

static void on_connection(struct ev_loop *loop, ev_io *watcher, int events)
{
    (void)loop, (void)events;
    struct control_server *server = watcher->data;
    const int descriptor = accept4(watcher->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (descriptor < 0) {
        if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED)
            recover_from_shortage(server);
        return;
    }
    for (const uint32_t limit = client_limit(); server->client_count >= limit;)
        evict(server, NULL, 0);

    struct control_client *client = control_client_create(descriptor, server->owner);
    if (client)
        server->clients[server->client_count++] = client;
}

struct control_server *control_server_create(struct ev_loop *loop,
                                             struct command_registry *commands,
                                             const struct controller *controller, const char *path,
                                             struct error *error)
{
    struct control_server *server = allocate_zeroed(sizeof *server, error);
    if (!server)
        return NULL;
    server->owner = (struct control_client_owner){loop,          commands,      controller,
                                                  remove_client, limit_backlog, server};
    server->listener = listener_open(path, error);
    if (!server->listener) {
        free(server);
        return NULL;
    }
    ev_io_init(&server->acceptor, on_connection, server->listener->descriptor, EV_READ);
    /* With the lowest priority, a new client's request is read before the next connection can evict
     * it. */
    ev_set_priority(&server->acceptor, EV_MINPRI);
    server->acceptor.data = server;
    ev_timer_init(&server->pause, on_pause_over, 0, ACCEPT_PAUSE_SECONDS);
    server->pause.data = server;
    return server;
}

void control_server_start(struct control_server *server)
{
    ev_io_start(server->owner.loop, &server->acceptor);
}

void control_server_destroy(struct control_server *server)
{
    if (!server)
        return;
    for (uint32_t i = 0; i < server->client_count; i++)
        control_client_destroy(server->clients[i]);
    ev_io_stop(server->owner.loop, &server->acceptor);
    ev_timer_stop(server->owner.loop, &server->pause);
    listener_close(server->listener);
    free(server);
}
