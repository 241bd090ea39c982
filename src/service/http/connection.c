/* The callbacks with which libmicrohttpd drives one connection. */
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>

#include "platform/os/monotonic_clock.h"
#include "service/http/transport_parts.h"

enum {
    STREAM_BLOCK_BYTES = 4096
};

/* Strict-Transport-Security is left out, because it would also apply to every other port of the
 * host. */
static const struct {
    const char *name;
    const char *value;
} fixed_headers[] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
     "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
     "require-trusted-types-for 'script'"},
    {"X-Content-Type-Options", "nosniff"},
    {"X-Frame-Options", "DENY"},
    {"Referrer-Policy", "same-origin"},
    {"Cross-Origin-Opener-Policy", "same-origin"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Cache-Control", "no-store"},
};

/* Sets a deadline for the whole request. The library's own timeout restarts with every byte, so a
 * client could evade it by sending slowly. */
static void set_deadline(struct connection *connection)
{
    connection->deadline_ns = monotonic_now() + connection->transport->settings->idle_timeout_ns;
}

static void forget_request(struct connection *connection)
{
    pthread_mutex_lock(&connection->transport->mutex);
    free(connection->response.allocation);
    connection->response = (struct http_response){0};
    backlog_clear(&connection->backlog);
    connection->is_cut_off = false;
    connection->phase = PHASE_READING;
    pthread_mutex_unlock(&connection->transport->mutex);
    free(connection->body.items);
    memset(&connection->body, 0, sizeof connection->body);
    connection->request = (struct http_request){0};
    set_deadline(connection);
}

static struct connection *open_connection(struct transport *transport,
                                          struct MHD_Connection *handle)
{
    struct connection *connection = malloc(sizeof *connection);
    if (!connection)
        return NULL;
    *connection = (struct connection){.transport = transport, .handle = handle};
    set_deadline(connection);
    pthread_mutex_lock(&transport->mutex);
    const bool is_listed = vector_push(&transport->connections, connection);
    pthread_mutex_unlock(&transport->mutex);
    if (is_listed)
        return connection;
    free(connection);
    return NULL;
}

static void close_connection(struct connection *connection)
{
    struct transport *transport = connection->transport;
    forget_request(connection);
    pthread_mutex_lock(&transport->mutex);
    struct connection **slot = transport->connections.items;
    while (*slot != connection)
        slot++;
    *slot = transport->connections.items[--transport->connections.count];
    pthread_mutex_unlock(&transport->mutex);
    free(connection);
}

void connection_on_change(void *context, struct MHD_Connection *handle, void **socket_context,
                          enum MHD_ConnectionNotificationCode change)
{
    if (change == MHD_CONNECTION_NOTIFY_STARTED)
        *socket_context = open_connection(context, handle);
    else if (*socket_context)
        close_connection(*socket_context);
}

void connection_on_completed(void *context, struct MHD_Connection *handle, void **request_context,
                             enum MHD_RequestTerminationCode cause)
{
    (void)context, (void)handle, (void)cause;
    if (*request_context)
        forget_request(*request_context);
    *request_context = NULL;
}

static void suspend(struct connection *connection)
{
    connection->is_suspended = true;
    connection->transport->library.suspend_connection(connection->handle);
}

static const union MHD_ConnectionInfo *connection_info(const struct connection *connection,
                                                       enum MHD_ConnectionInfoType type)
{
    return connection->transport->library.get_connection_info(connection->handle, type);
}

static const char *header(const struct connection *connection, const char *name)
{
    return connection->transport->library.lookup_connection_value(connection->handle,
                                                                  MHD_HEADER_KIND, name);
}

static void read_head(struct connection *connection, const char *method, const char *path)
{
    const char *length = header(connection, "Content-Length");
    connection->request = (struct http_request){
        .method = method,
        .path = path,
        .host = header(connection, "Host"),
        .origin = header(connection, "Origin"),
        .fetch_site = header(connection, "Sec-Fetch-Site"),
        .content_type = header(connection, "Content-Type"),
        .authorization = header(connection, "Authorization"),
        .cookie = header(connection, "Cookie"),
        .is_forwarded = header(connection, "Forwarded") || header(connection, "X-Forwarded-For") ||
                        header(connection, "X-Real-IP") || header(connection, "Via"),
        .is_too_large = length && strtoull(length, NULL, 10) > HTTP_MAX_BODY,
    };
    socket_address_format(
        connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr,
        connection->request.peer);
}

/* The library accepts no response in the middle of a body, so the rest of one that is too large is
 * read and dropped. */
static bool read_body(struct connection *connection, const char *bytes, size_t size)
{
    connection->request.is_too_large |= connection->body.count + size > HTTP_MAX_BODY;
    if (connection->request.is_too_large)
        return true;
    if (!vector_reserve(&connection->body, size))
        return false;
    memcpy(connection->body.items + connection->body.count, bytes, size);
    connection->body.count += (uint32_t)size;
    connection->request.body = connection->body.items;
    connection->request.body_size = connection->body.count;
    return true;
}

static void queue_for_owner(struct connection *connection)
{
    struct transport *transport = connection->transport;
    suspend(connection);
    pthread_mutex_lock(&transport->mutex);
    connection->phase = PHASE_QUEUED;
    connection->ticket = ++transport->last_ticket;
    pthread_mutex_unlock(&transport->mutex);
    eventfd_write(transport->request_event, 1);
}

static ssize_t read_stream(void *context, uint64_t position, char *buffer, size_t capacity)
{
    (void)position;
    struct connection *connection = context;
    pthread_mutex_lock(&connection->transport->mutex);
    const bool has_ended = connection->is_cut_off || connection->transport->is_closing;
    const size_t size = backlog_take(&connection->backlog, buffer, capacity);
    pthread_mutex_unlock(&connection->transport->mutex);
    if (has_ended)
        return MHD_CONTENT_READER_END_OF_STREAM;
    if (size == 0)
        suspend(connection);
    return (ssize_t)size;
}

static bool add_headers(const struct microhttpd *library, struct MHD_Response *reply,
                        const struct http_response *response)
{
    bool is_complete = library->add_response_header(reply, "Content-Type", response->content_type);
    for (size_t i = 0; is_complete && i < COUNT_OF(fixed_headers); i++)
        is_complete =
            library->add_response_header(reply, fixed_headers[i].name, fixed_headers[i].value);
    const struct http_header *own = &response->header;
    return is_complete &&
           (!own->name || library->add_response_header(reply, own->name, own->value));
}

/* This needs no lock, since only this thread changes the response once it has been given. */
static bool send_response(struct connection *connection)
{
    const struct microhttpd *library = &connection->transport->library;
    const struct http_response *response = &connection->response;
    const struct MHD_IoVec body = {response->body, response->body_size};
    struct MHD_Response *reply =
        response->is_stream
            ? library->create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK_BYTES,
                                                     read_stream, connection, NULL)
            : library->create_response_from_iovec(&body, 1, NULL, NULL);
    if (!reply)
        return false;
    const bool is_queued = add_headers(library, reply, response) &&
                           library->queue_response(connection->handle, response->status, reply);
    library->destroy_response(reply);
    return is_queued;
}

/* Returns false to close the connection. */
static bool advance(struct connection *connection)
{
    pthread_mutex_lock(&connection->transport->mutex);
    const enum connection_phase phase = connection->phase;
    const bool is_closing = connection->transport->is_closing;
    if (phase == PHASE_ANSWERED)
        connection->phase = PHASE_SENDING;
    pthread_mutex_unlock(&connection->transport->mutex);
    if (phase == PHASE_ANSWERED)
        return send_response(connection);
    if (phase != PHASE_READING || is_closing)
        return false;
    queue_for_owner(connection);
    return true;
}

/* The library calls this with the headers, with each piece of the body, at the body's end, and
 * again after the answer. */
enum MHD_Result connection_on_request(void *context, struct MHD_Connection *handle,
                                      const char *path, const char *method, const char *version,
                                      const char *upload, size_t *upload_size,
                                      void **request_context)
{
    (void)version;
    const struct transport *transport = context;
    struct connection *connection =
        transport->library.get_connection_info(handle, MHD_CONNECTION_INFO_SOCKET_CONTEXT)
            ->socket_context;
    if (!connection)
        return MHD_NO;
    if (!*request_context) {
        *request_context = connection;
        read_head(connection, method, path);
        if (!connection->request.is_too_large)
            return MHD_YES;
    }
    const size_t size = *upload_size;
    *upload_size = 0;
    const bool goes_on = size > 0 ? read_body(connection, upload, size) : advance(connection);
    return goes_on ? MHD_YES : MHD_NO;
}

void connection_poll(struct connection *connection, int64_t now_ns)
{
    struct transport *transport = connection->transport;
    pthread_mutex_lock(&transport->mutex);
    const bool is_overdue = connection->phase == PHASE_READING && now_ns > connection->deadline_ns;
    const bool has_work = connection->phase == PHASE_ANSWERED || connection->backlog.count > 0 ||
                          connection->is_cut_off || transport->is_closing;
    pthread_mutex_unlock(&transport->mutex);
    if (is_overdue)
        shutdown(connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
                 SHUT_RDWR);
    if (has_work && connection->is_suspended) {
        connection->is_suspended = false;
        transport->library.resume_connection(connection->handle);
    }
}

const struct http_request *connection_request(const struct connection *connection)
{
    return &connection->request;
}

void connection_answer(struct connection *connection, struct http_response response)
{
    struct transport *transport = connection->transport;
    pthread_mutex_lock(&transport->mutex);
    connection->response = response;
    connection->phase = PHASE_ANSWERED;
    pthread_mutex_unlock(&transport->mutex);
    eventfd_write(transport->wake_event, 1);
}
