/* What web.c shares with web_pairing.c. */
#ifndef PLCVM_DAEMON_WEB_PARTS_H
#define PLCVM_DAEMON_WEB_PARTS_H

#include <ev.h>

#include "service/daemon/web.h"
#include "service/http/route.h"
#include "service/http/token_saver.h"
#include "service/http/transport.h"

enum {
    /* With the control socket's, they cannot fill a mailbox, so `stop` always gets through. */
    WEB_MAX_CALLS = 64,
    WEB_MAX_READS = 56, /* the rest are kept for an operator's writes */
    /* What an online change defers is run in one go after it, which must not take long. */
    WEB_MAX_DEFERRED_READS = 8,
};

/* A request whose command has not answered yet. */
struct web_call {
    struct connection *connection; /* NULL if the slot is free */
    struct call *call;
};

struct web {
    struct service *service;
    struct transport *transport;
    struct web_feed *feed;
    ev_io requests;
    ev_timer rest; /* runs while `requests` is stopped after a costly one */
    struct web_call calls[WEB_MAX_CALLS + 1]; /* the last is for status, which answers at once */
    struct router router;
    struct keyring keyring;
    struct token_saver saver;
    struct save_waiter retry;
    ev_timer retry_timer;
    bool is_retrying;
    char url[320];
    uint64_t refusals;
};

/* Takes over the body; NULL means out of memory. */
struct http_response web_json_response(enum http_status status, json_t *body);
struct http_response web_refusal(enum http_status status, const char *message);

bool web_pairing_open(struct web *web, struct error *error);
bool web_pairing_close(struct web *web);
void web_answer_session(struct web *web, struct connection *connection, const struct route *route);
void web_answer_pair(struct web *web, struct connection *connection, const struct route *route);
void web_answer_logout(struct web *web, struct connection *connection, const struct route *route);

#endif
