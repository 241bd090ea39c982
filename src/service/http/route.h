/* Decides what a request asks for and whether it is allowed. Every check on a request is here, and
 * nothing here touches a socket. */
#ifndef PLCVM_HTTP_ROUTE_H
#define PLCVM_HTTP_ROUTE_H

#include <jansson.h>

#include "service/http/keyring.h"
#include "service/http/settings.h"
#include "service/http/site.h"
#include "service/http/throttle.h"

struct router {
    const struct web_settings *settings;
    /* Finds the least role that a command needs. Returns false if there is no such command. */
    bool (*find_least_role)(const void *commands, const char *name, enum role *role);
    const void *commands;
    struct keyring *keyring;
    struct throttle throttle;
    char machine[72]; /* this host's name */
    char cookie[32];  /* the name of the cookie that holds a token */
};

enum route_action {
    ROUTE_REFUSE,
    ROUTE_FILE,
    ROUTE_SESSION,
    ROUTE_PAIR,
    ROUTE_LOGOUT,
    ROUTE_STREAM,
    ROUTE_METRICS,
    ROUTE_COMMAND,
};

struct route {
    enum route_action action;
    enum role role;
    struct key *token;            /* NULL for an anonymous caller */
    struct secret cookie;         /* the token's text, if it came in a cookie; or empty */
    struct key *invitation;       /* for ROUTE_PAIR */
    const struct site_file *file; /* for ROUTE_FILE */
    /* The parsed body or NULL, which the caller frees. For a command it includes the member
     * "command". */
    json_t *body;

    /* These are set for ROUTE_REFUSE. */
    enum http_status status;
    struct error error; /* may quote the client's bytes */
    struct http_header header;
    bool begins_lockout;
};

struct route route_request(struct router *router, const struct http_request *request,
                           int64_t now_ns);

#endif
