/* Loads libmicrohttpd on demand. With GnuTLS it takes megabytes of memory, which a daemon without a
 * web server does not need. */
#ifndef PLCVM_HTTP_MICROHTTPD_H
#define PLCVM_HTTP_MICROHTTPD_H

#include <microhttpd.h>

#include "base/error.h"

#define MICROHTTPD_FUNCTIONS(X)      \
    X(start_daemon)                  \
    X(stop_daemon)                   \
    X(get_fdset2)                    \
    X(get_timeout)                   \
    X(run_from_select)               \
    X(get_connection_info)           \
    X(lookup_connection_value)       \
    X(suspend_connection)            \
    X(resume_connection)             \
    X(create_response_from_iovec)    \
    X(create_response_from_callback) \
    X(add_response_header)           \
    X(queue_response)                \
    X(destroy_response)

struct microhttpd {
#define X(name) __typeof__(MHD_##name) *(name);
    MICROHTTPD_FUNCTIONS(X)
#undef X
};

/* The library stays loaded for the life of the process. */
bool microhttpd_load(struct microhttpd *library, struct error *error);

#endif
