/* One command on its way from a transport (the control socket or HTTP) to its handler and back.
 * The handler answers exactly once, now or later, and the answer frees the call. */
#ifndef PLCVM_REGISTRY_CALL_H
#define PLCVM_REGISTRY_CALL_H

#include <jansson.h>
#include <sys/types.h>

#include "base/error.h"
#include "service/http/http.h"
#include "service/http/keyring.h"

/* Who has sent a command. */
struct caller {
    /* These are known on the control socket. */
    uid_t uid;
    pid_t pid;
    /* These are known over HTTP. On the control socket the role is ROLE_NONE. */
    enum role role;
    char name[KEY_NAME_MAX]; /* the token's, or "anonymous" */
    char address[HTTP_PEER_MAX];
};

struct caller_text {
    char text[KEY_NAME_MAX + HTTP_PEER_MAX + 8];
};

/* `token_name` is NULL for a caller without a token. */
struct caller caller_over_http(enum role role, const char *token_name, const char *address);

/* Names a caller for the journal: "uid 1000", or "panel-3 at 192.0.2.7". */
struct caller_text caller_describe(const struct caller *caller);

/* Takes a reply to the transport. The reply is valid only during the call, and is NULL if memory
 * has run out. */
typedef void call_receiver(void *context, const json_t *reply);

struct call {
    struct caller caller;
    json_t *id; /* the request's "id", which the reply repeats; or NULL */
    call_receiver *receive;
    void *context;
    const void *connection; /* identifies a connection to the control socket; otherwise NULL */
};

/* Returns NULL when memory has run out. */
struct call *call_create(struct caller caller, call_receiver *receive, void *context);

/* A transport calls this when its client has gone. The command still takes effect, but the reply
 * is dropped. */
void call_abandon(struct call *call);

/* Answers with "ok": true and the members of `result`, which it takes over. Given NULL, it fails
 * the call for lack of memory. */
void call_succeed(struct call *call, json_t *result);

/* Answers with "ok": false and this "error". */
void call_fail(struct call *call, const char *format, ...) PRINTF_LIKE(2);

#endif
