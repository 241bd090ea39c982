/* A request and a response as plain data, without a socket or a library. */
#ifndef PLCVM_HTTP_HTTP_H
#define PLCVM_HTTP_HTTP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    HTTP_MAX_BODY = 64 * 1024,
    HTTP_PEER_MAX = 46, /* an IPv6 address as text */
};

enum http_status {
    HTTP_OK = 200,
    HTTP_BAD_REQUEST = 400,
    HTTP_UNAUTHORIZED = 401,
    HTTP_FORBIDDEN = 403,
    HTTP_NOT_FOUND = 404,
    HTTP_WRONG_METHOD = 405,
    HTTP_TOO_LARGE = 413,
    HTTP_WRONG_TYPE = 415,
    HTTP_MISDIRECTED = 421,
    HTTP_UNPROCESSABLE = 422,
    HTTP_TOO_MANY = 429,
    HTTP_FAILED = 500,
    HTTP_BUSY = 503,
};

/* The texts come from the client and may hold any bytes. A header that was not sent is NULL. */
struct http_request {
    const char *method;
    const char *path;
    const char *host;
    const char *origin;
    const char *fetch_site; /* Sec-Fetch-Site */
    const char *content_type;
    const char *authorization;
    const char *cookie;
    const char *body;
    size_t body_size;
    bool is_forwarded; /* it has a header that proxies add */
    bool is_too_large; /* the body was too large, and has been dropped */
    char peer[HTTP_PEER_MAX];
};

struct http_header {
    const char *name; /* static; NULL for none */
    char value[192];
};

struct http_response {
    enum http_status status;
    const char *content_type;  /* static */
    struct http_header header; /* in addition to those that every response has */
    const void *body;
    size_t body_size;
    void *allocation; /* freed once the body is sent; may be NULL */
    bool is_stream;   /* it has no body, but gets every event from now on */
    uint64_t owner;   /* identifies a stream for transport_end_streams */
};

#endif
