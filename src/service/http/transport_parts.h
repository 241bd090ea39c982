/* The structures that transport.c, which runs the thread and serves the owner, shares with
 * connection.c, which has libmicrohttpd's callbacks. */
#ifndef PLCVM_HTTP_TRANSPORT_PARTS_H
#define PLCVM_HTTP_TRANSPORT_PARTS_H

#include <pthread.h>

#include "base/vector.h"
#include "platform/os/whole_file.h"
#include "service/http/backlog.h"
#include "service/http/microhttpd.h"
#include "service/http/transport.h"

enum connection_phase {
    PHASE_READING,
    /* The request is complete. The connection is suspended until the answer, so the library cannot
     * free it. */
    PHASE_QUEUED,
    PHASE_TAKEN, /* by the owner */
    PHASE_ANSWERED,
    PHASE_SENDING,
};

struct connection {
    struct transport *transport;
    struct http_request request;

    /* Only the transport's thread uses these. */
    struct MHD_Connection *handle;
    VECTOR(char) body;
    int64_t deadline_ns; /* for reading a whole request */
    bool is_suspended;

    /* The transport's mutex guards these. */
    enum connection_phase phase;
    uint64_t ticket; /* the request's number in the order of arrival */
    struct http_response response;
    struct backlog backlog;
    bool is_cut_off;
};

struct transport {
    const struct web_settings *settings;
    struct microhttpd library;
    struct MHD_Daemon *daemon;
    struct file_contents certificate;
    struct file_contents key;
    struct error library_error; /* the library's first error, to explain a failed start */
    struct workers *workers;
    struct worker_job job;
    int listener;
    int port;
    int wake_event;    /* for the thread */
    int request_event; /* for the owner: it counts the connections in PHASE_QUEUED */

    pthread_mutex_t mutex;                   /* never held across a call of the library */
    VECTOR(struct connection *) connections; /* only the thread changes the list */
    uint64_t last_ticket;
    bool is_closing;
};

void connection_on_change(void *context, struct MHD_Connection *handle, void **socket_context,
                          enum MHD_ConnectionNotificationCode change);
enum MHD_Result connection_on_request(void *context, struct MHD_Connection *handle,
                                      const char *path, const char *method, const char *version,
                                      const char *upload, size_t *upload_size,
                                      void **request_context);
void connection_on_completed(void *context, struct MHD_Connection *handle, void **request_context,
                             enum MHD_RequestTerminationCode cause);

/* The thread calls this after each wait. It resumes a connection that has work, and closes one
 * whose request is overdue. */
void connection_poll(struct connection *connection, int64_t now_ns);

#endif
