#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/time_text.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/whole_file.h"
#include "service/http/transport_parts.h"

#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2:-RSA:-SHA1"

enum {
    MAX_PEM_BYTES = 1 << 20,
    CONNECTION_MEMORY_BYTES = 32 * 1024, /* which bounds a request's head */
    SWEEP_MS = 500,                      /* how often deadlines are looked at */
    SHORTAGE_PAUSE_US = 100 * 1000,
    SHUTDOWN_TIMEOUT_SECONDS = 3,
};

/* Reads a PEM file and terminates it, since the library takes it as a string. */
static bool read_pem(const char *path, const char *key, struct file_contents *pem,
                     struct error *error)
{
    if (!whole_file_read(path, MAX_PEM_BYTES, &pem->bytes, &pem->size, error)) {
        error->code = NULL; /* V-codes are about containers */
        return error_locate(error, "web.tls.%s", key);
    }
    uint8_t *text = realloc(pem->bytes, pem->size + 1);
    if (!text)
        return error_out_of_memory(error);
    text[pem->size] = '\0';
    pem->bytes = text;
    return true;
}

static bool read_credentials(struct transport *transport, struct error *error)
{
    const struct web_settings *settings = transport->settings;
    return !settings->certificate ||
           (read_pem(settings->certificate, "certificate", &transport->certificate, error) &&
            read_pem(settings->key, "key", &transport->key, error));
}

static void free_credentials(struct transport *transport)
{
    if (transport->key.bytes)
        sodium_memzero(transport->key.bytes, transport->key.size);
    free(transport->key.bytes);
    free(transport->certificate.bytes);
}

bool transport_check(const struct web_settings *settings, struct error *error)
{
    struct transport transport = {.settings = settings};
    const bool is_readable = read_credentials(&transport, error);
    free_credentials(&transport);
    return is_readable;
}

static bool is_closing(struct transport *transport)
{
    pthread_mutex_lock(&transport->mutex);
    const bool closing = transport->is_closing;
    pthread_mutex_unlock(&transport->mutex);
    return closing;
}

static void poll_connections(struct transport *transport)
{
    const int64_t now_ns = monotonic_now();
    for (uint32_t i = 0; i < transport->connections.count; i++)
        connection_poll(transport->connections.items[i], now_ns);
}

/* Pauses if no descriptor is free. A new connection then stays in the listener's queue, and the
 * loop would spin on it. */
static void pause_in_shortage(const struct transport *transport)
{
    const int spare = fcntl(transport->wake_event, F_DUPFD_CLOEXEC, 0);
    if (spare >= 0)
        close(spare);
    else
        usleep(SHORTAGE_PAUSE_US);
}

static void run_once(struct transport *transport)
{
    const struct microhttpd *library = &transport->library;
    fd_set reads;
    fd_set writes;
    fd_set errors;
    FD_ZERO(&reads);
    FD_ZERO(&writes);
    FD_ZERO(&errors);
    FD_SET(transport->wake_event, &reads);
    int highest = transport->wake_event;
    library->get_fdset2(transport->daemon, &reads, &writes, &errors, &highest, FD_SETSIZE);
    MHD_UNSIGNED_LONG_LONG ms = 0;
    if (!library->get_timeout(transport->daemon, &ms) || ms > SWEEP_MS)
        ms = SWEEP_MS;
    struct timeval timeout = {.tv_usec = (suseconds_t)ms * 1000};
    const bool is_idle = transport->connections.count == 0;
    if (select(highest + 1, &reads, &writes, &errors, is_idle ? NULL : &timeout) < 0)
        return;
    eventfd_t wakes = 0;
    if (FD_ISSET(transport->wake_event, &reads))
        eventfd_read(transport->wake_event, &wakes);
    if (FD_ISSET(transport->listener, &reads))
        pause_in_shortage(transport);
    poll_connections(transport);
    library->run_from_select(transport->daemon, &reads, &writes, &errors);
}

static void serve(struct worker_job *job)
{
    struct transport *transport = job->context;
    while (!is_closing(transport))
        run_once(transport);
    /* The library must not be stopped while a connection is suspended, so this last iteration
     * resumes them all. */
    eventfd_write(transport->wake_event, 1);
    run_once(transport);
}

/* Keeps only the library's first message. Later ones are about clients, who could flood a log with
 * them. */
__attribute__((format(printf, 2, 0))) static void
keep_library_error(void *context, const char *format, va_list arguments)
{
    struct error *library_error = context;
    if (*library_error->message)
        return;
    vsnprintf(library_error->message, sizeof library_error->message, format, arguments);
    library_error->message[strcspn(library_error->message, "\n")] = '\0';
}

/* At its own limit, libmicrohttpd 1.0 stops accepting and leaves new connections waiting. So that
 * limit is one higher than ours, and this callback has them closed at once. */
static enum MHD_Result admit(void *context, const struct sockaddr *address, socklen_t size)
{
    (void)address, (void)size;
    const struct transport *transport = context;
    return transport->connections.count < transport->settings->max_connections ? MHD_YES : MHD_NO;
}

/* The library takes ownership of the listening socket. */
static bool start_library(struct transport *transport, struct error *error)
{
    const struct web_settings *settings = transport->settings;
    static char priorities[] = TLS_PRIORITIES;
    struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, transport->certificate.bytes},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, transport->key.bytes},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, priorities},
        {MHD_OPTION_END, 0, NULL},
    };
    const unsigned flags =
        MHD_ALLOW_SUSPEND_RESUME | MHD_USE_ERROR_LOG | (settings->certificate ? MHD_USE_TLS : 0);
    const int64_t idle_seconds = (settings->idle_timeout_ns + NS_PER_SECOND - 1) / NS_PER_SECOND;
    transport->daemon = transport->library.start_daemon(
        flags, 0, admit, transport, connection_on_request, transport,              //
        MHD_OPTION_EXTERNAL_LOGGER, keep_library_error, &transport->library_error, //
        MHD_OPTION_LISTEN_SOCKET, transport->listener,                             //
        MHD_OPTION_NOTIFY_CONNECTION, connection_on_change, transport,             //
        MHD_OPTION_NOTIFY_COMPLETED, connection_on_completed, transport,           //
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)settings->max_connections + 1,      //
        MHD_OPTION_PER_IP_CONNECTION_LIMIT, (unsigned)settings->max_per_peer,      //
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)idle_seconds,                     //
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_MEMORY_BYTES,       //
        MHD_OPTION_ARRAY, settings->certificate ? tls : &tls[COUNT_OF(tls) - 1], MHD_OPTION_END);
    if (transport->daemon)
        return true;
    if (settings->certificate)
        return error_set(error, NULL,
                         "web.tls: %s and %s are not a PEM certificate and its key: %s",
                         settings->certificate, settings->key, transport->library_error.message);
    return error_set(error, NULL, "the web server did not start: %s",
                     transport->library_error.message);
}

static bool open_descriptors(struct transport *transport, struct error *error)
{
    const struct web_settings *settings = transport->settings;
    if (transport->wake_event < 0 || transport->request_event < 0)
        return error_set_errno(error, NULL, errno, "the web server did not start");
    transport->listener = socket_address_listen(&settings->address, &transport->port, error);
    if (transport->listener < 0)
        return error_locate(error, "web.listen: cannot listen on %s:%d", settings->listen.host,
                            settings->listen.port);
    return transport->listener < FD_SETSIZE ||
           error_set(error, NULL, "the web server did not start: too many files are open");
}

struct transport *transport_create(const struct web_settings *settings, struct workers *workers,
                                   struct error *error)
{
    struct transport *transport = malloc(sizeof *transport);
    if (!transport) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *transport = (struct transport){
        .settings = settings,
        .job = {.run = serve, .context = transport},
        .wake_event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
        .request_event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK | EFD_SEMAPHORE),
        .mutex = PTHREAD_MUTEX_INITIALIZER,
    };
    if (open_descriptors(transport, error) && microhttpd_load(&transport->library, error) &&
        read_credentials(transport, error) && start_library(transport, error) &&
        workers_dedicate(workers, &transport->job, "plc-web", error)) {
        transport->workers = workers;
        return transport;
    }
    transport_destroy(transport);
    return NULL;
}

static bool end_thread(struct transport *transport)
{
    pthread_mutex_lock(&transport->mutex);
    transport->is_closing = true;
    pthread_mutex_unlock(&transport->mutex);
    eventfd_write(transport->wake_event, 1);
    return workers_await(transport->workers, &transport->job,
                         SHUTDOWN_TIMEOUT_SECONDS * NS_PER_SECOND);
}

void transport_destroy(struct transport *transport)
{
    /* If the thread does not end, its memory cannot be freed. */
    if (!transport || (transport->workers && !end_thread(transport)))
        return;
    if (transport->daemon)
        transport->library.stop_daemon(transport->daemon);
    if (transport->wake_event >= 0)
        close(transport->wake_event);
    if (transport->request_event >= 0)
        close(transport->request_event);
    free_credentials(transport);
    free(transport->connections.items);
    free(transport);
}

int transport_port(const struct transport *transport)
{
    return transport->port;
}

int transport_descriptor(const struct transport *transport)
{
    return transport->request_event;
}

struct connection *transport_next(struct transport *transport)
{
    eventfd_t one = 0;
    if (eventfd_read(transport->request_event, &one) != 0)
        return NULL;
    struct connection *oldest = NULL;
    pthread_mutex_lock(&transport->mutex);
    for (uint32_t i = 0; i < transport->connections.count; i++) {
        struct connection *connection = transport->connections.items[i];
        if (connection->phase == PHASE_QUEUED && (!oldest || connection->ticket < oldest->ticket))
            oldest = connection;
    }
    if (oldest)
        oldest->phase = PHASE_TAKEN;
    pthread_mutex_unlock(&transport->mutex);
    return oldest;
}

static bool is_live_stream(const struct connection *connection)
{
    return connection->response.is_stream && !connection->is_cut_off;
}

static void cut_off(struct connection *connection)
{
    connection->is_cut_off = true;
    backlog_clear(&connection->backlog);
}

void transport_broadcast(struct transport *transport, const char *event, const char *data,
                         bool is_snapshot)
{
    struct stream_frame *frame = stream_frame_create(event, data, is_snapshot);
    if (!frame)
        return;
    pthread_mutex_lock(&transport->mutex);
    for (uint32_t i = 0; i < transport->connections.count; i++) {
        struct connection *connection = transport->connections.items[i];
        if (is_live_stream(connection) && !backlog_add(&connection->backlog, frame))
            cut_off(connection);
    }
    stream_frame_release(frame);
    pthread_mutex_unlock(&transport->mutex);
    eventfd_write(transport->wake_event, 1);
}

void transport_end_streams(struct transport *transport, uint64_t owner)
{
    pthread_mutex_lock(&transport->mutex);
    for (uint32_t i = 0; i < transport->connections.count; i++) {
        struct connection *connection = transport->connections.items[i];
        if (is_live_stream(connection) && connection->response.owner == owner)
            cut_off(connection);
    }
    pthread_mutex_unlock(&transport->mutex);
    eventfd_write(transport->wake_event, 1);
}

struct transport_load transport_load(struct transport *transport)
{
    pthread_mutex_lock(&transport->mutex);
    struct transport_load load = {.connections = transport->connections.count};
    for (uint32_t i = 0; i < transport->connections.count; i++)
        load.streams += is_live_stream(transport->connections.items[i]);
    pthread_mutex_unlock(&transport->mutex);
    return load;
}
