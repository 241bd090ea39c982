/* One command on its way from a transport to a handler and back. A handler answers exactly once,
 * now or later, and the answer frees the call. */
#ifndef PLCVM_DAEMON_CALL_H
#define PLCVM_DAEMON_CALL_H

#include <jansson.h>
#include <sys/types.h>

#include "service/daemon/service.h"
#include "service/http/keyring.h"

struct caller {
    uid_t uid; /* these two on the control socket */
    pid_t pid;
    enum role role;          /* the rest over HTTP; ROLE_NONE on the control socket */
    char name[KEY_NAME_MAX]; /* the token's, or "anonymous" */
    char address[HTTP_PEER_MAX];
};

struct caller_text {
    char text[KEY_NAME_MAX + HTTP_PEER_MAX + 8];
};

/* `token_name` is NULL without a token. */
struct caller caller_over_http(enum role role, const char *token_name, const char *address);

/* For the journal: "uid 1000", or "panel-3 at 192.0.2.7". */
struct caller_text caller_describe(const struct caller *caller);

/* The reply is only lent. It is NULL if memory ran out. */
typedef void call_receiver(void *context, const json_t *reply);

struct call {
    struct service *service;
    struct caller caller;
    json_t *id; /* or NULL */
    call_receiver *receive;
    void *context;
    const void *connection; /* tells apart those to the control socket; otherwise NULL */
};

/* Returns NULL when memory has run out. */
struct call *call_create(struct service *service, struct caller caller, call_receiver *receive,
                         void *context);

/* For a transport whose client has gone. The command still takes effect. */
void call_abandon(struct call *call);

/* Takes over `result`, an object whose members follow "ok": true. NULL means out of memory. */
void call_succeed(struct call *call, json_t *result);
void call_fail(struct call *call, const char *format, ...) PRINTF_LIKE(2);

/* Passes a request to the runtime. If that is refused, fails the call and returns false. */
bool call_submit(struct call *call, struct request *request);

/* For a request's `done`: if the daemon ended first, fails the call and returns false. */
bool call_was_served(struct call *call);

#endif
