/* The Modbus/TCP server: one thread polls the listener and all clients. */
#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

#include "drivers/common/endpoint.h"
#include "drivers/common/entry.h"
#include "drivers/modbus-server/client.h"
#include "drivers/modbus-server/map.h"

#define TICK_NS (100 * MILLISECOND)

enum {
    DEFAULT_MAX_CLIENTS = 32,
    /* This leaves the rest of the daemon enough of the usual 1024 descriptors. */
    MOST_CLIENTS = 512,
    PROBE_SECONDS = 10,
    PROBES = 5,
};

struct server {
    struct plcvm_host *host;
    struct endpoint endpoint;
    struct served_map map;
    size_t max_clients;
    int64_t idle_timeout_ns; /* 0 for none */

    int listener;
    int64_t accept_after_ns;
    bool has_served;
    struct client *clients;
    size_t client_count;
    struct pollfd *polled; /* the clients, then the listener */
};

static void destroy(void *instance)
{
    struct server *server = instance;
    free(server->map.blocks);
    free(server->clients);
    free(server->polled);
    free(server);
}

static void *create(struct plcvm_host *host, const struct plcvm_config *config)
{
    struct server *server = entry_allocate(host, config, 1, sizeof *server);
    if (!server)
        return NULL;
    *server = (struct server){.host = host, .listener = -1, .idle_timeout_ns = 60 * SECOND};
    if (!endpoint_get(host, config, "listen", WIRE_PORT, &server->endpoint))
        endpoint_parse("127.0.0.1", WIRE_PORT, &server->endpoint);
    int64_t max_clients = DEFAULT_MAX_CLIENTS;
    host->get_integer(host, config, "max_clients", 1, MOST_CLIENTS, &max_clients);
    host->get_duration(host, config, "idle_timeout", 0, 24 * HOUR, &server->idle_timeout_ns);

    server->max_clients = (size_t)max_clients;
    server->clients = entry_allocate(host, config, server->max_clients, sizeof *server->clients);
    server->polled = entry_allocate(host, config, server->max_clients + 1, sizeof *server->polled);
    if (server->clients && server->polled && map_configure(host, config, &server->map))
        return server;
    destroy(server);
    return NULL;
}

static void describe(const struct server *server)
{
    server->host->describe(server->host, "listening on %s%s, %zu of %zu clients",
                           server->endpoint.text, server->map.read_only ? ", read-only" : "",
                           server->client_count, server->max_clients);
}

static bool start_listening(void *instance)
{
    struct server *server = instance;
    const char *cause = NULL;
    server->listener = endpoint_listen(&server->endpoint, &cause);
    if (server->listener < 0)
        return server->host->fail(server->host, "cannot listen on %s: %s", server->endpoint.text,
                                  cause);
    server->has_served = false;
    describe(server);
    return true;
}

/* Closes a connection, and moves the last client to its index. */
static void drop_client(struct server *server, size_t index)
{
    close(server->clients[index].socket);
    if (index != --server->client_count)
        server->clients[index] = server->clients[server->client_count];
    describe(server);
}

/* If the server is full, drops the oldest connection that has never sent a request, so that such
 * connections cannot lock out a real client. */
static bool make_room(struct server *server)
{
    if (server->client_count < server->max_clients)
        return true;
    const struct client *oldest = NULL;
    for (size_t i = 0; i < server->client_count; i++) {
        const struct client *client = &server->clients[i];
        if (!client->has_asked && (!oldest || client->active_ns < oldest->active_ns))
            oldest = client;
    }
    if (oldest)
        drop_client(server, (size_t)(oldest - server->clients));
    return oldest != NULL;
}

/* Turns on TCP keep-alive. A client that loses power does not close its connection, and without
 * `idle_timeout` would occupy its slot for ever. */
static void probe_when_silent(int socket)
{
    setsockopt(socket, SOL_SOCKET, SO_KEEPALIVE, &(int){1}, sizeof(int));
    setsockopt(socket, IPPROTO_TCP, TCP_KEEPIDLE, &(int){PROBE_SECONDS}, sizeof(int));
    setsockopt(socket, IPPROTO_TCP, TCP_KEEPINTVL, &(int){PROBE_SECONDS}, sizeof(int));
    setsockopt(socket, IPPROTO_TCP, TCP_KEEPCNT, &(int){PROBES}, sizeof(int));
}

static void accept_client(struct server *server, int64_t now_ns)
{
    struct plcvm_host *host = server->host;
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    struct client client = {.active_ns = now_ns};
    client.socket =
        accept4(server->listener, (struct sockaddr *)&address, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (client.socket < 0) {
        if (errno != EAGAIN && errno != ECONNABORTED) {
            host->log(host, PLCVM_WARNING, "cannot accept a client: %s", strerror(errno));
            server->accept_after_ns = now_ns + TICK_NS;
        }
        return;
    }
    getnameinfo((struct sockaddr *)&address, size, client.name, sizeof client.name, NULL, 0,
                NI_NUMERICHOST);
    if (!make_room(server)) {
        host->log(host, PLCVM_WARNING, "refused %s, since max_clients is %zu", client.name,
                  server->max_clients);
        close(client.socket);
        return;
    }
    endpoint_set_no_delay(client.socket);
    probe_when_silent(client.socket);
    server->clients[server->client_count++] = client;
    describe(server);
}

static void wait_for_traffic(struct server *server)
{
    struct plcvm_host *host = server->host;
    const int64_t now_ns = host->now(host);
    for (size_t i = 0; i < server->client_count; i++)
        server->polled[i] = (struct pollfd){.fd = server->clients[i].socket,
                                            .events = client_events(&server->clients[i])};
    server->polled[server->client_count] = (struct pollfd){
        .fd = now_ns >= server->accept_after_ns ? server->listener : -1, .events = POLLIN};
    /* The first exchange makes the entry healthy, so it does not wait. */
    host->wait(host, server->polled, server->client_count + 1,
               server->has_served ? now_ns + TICK_NS : now_ns);
    server->has_served = true;
}

static bool service(void *instance)
{
    struct server *server = instance;
    struct plcvm_host *host = server->host;
    wait_for_traffic(server);

    const struct plcvm_snapshot snapshot = host->fetch(host);
    host->confirm(host, snapshot.sequence);
    server->map.outputs_locked = snapshot.state != PLCVM_RUNNING;

    const int64_t now_ns = host->now(host);
    const bool has_caller = server->polled[server->client_count].revents != 0;
    for (size_t i = server->client_count; i-- > 0;) {
        struct client *client = &server->clients[i];
        const bool is_over =
            server->polled[i].revents && !client_serve(client, &server->map, now_ns);
        if (is_over ||
            (server->idle_timeout_ns && now_ns - client->active_ns > server->idle_timeout_ns))
            drop_client(server, i);
    }
    if (has_caller)
        accept_client(server, now_ns);
    return true;
}

static void stop_listening(void *instance)
{
    struct server *server = instance;
    while (server->client_count > 0)
        drop_client(server, server->client_count - 1);
    if (server->listener >= 0)
        close(server->listener);
    server->listener = -1;
}

const struct plcvm_driver plcvm_driver = {
    .revision = PLCVM_DRIVER_REVISION,
    .name = "modbus-server",
    .create = create,
    .connect = start_listening,
    .service = service,
    .disconnect = stop_listening,
    .destroy = destroy,
};
