/* The state of the web server, which web.c and web_pairing.c share. */
#ifndef PLCVM_WEB_WEB_STATE_H
#define PLCVM_WEB_WEB_STATE_H

#include <ev.h>

#include "service/http/route.h"
#include "service/http/token_saver.h"
#include "service/http/transport.h"
#include "service/registry/command_registry.h"
#include "service/registry/status_registry.h"

enum {
    /* These calls and those of the control socket together cannot fill a dispatch thread's mailbox,
     * so `stop` always gets through. */
    WEB_MAX_CALLS = 64,
    WEB_MAX_READS = 56, /* the rest are kept for an operator's writes */
    /* The calls that an online change defers all run at once after it, which must not take long. */
    WEB_MAX_DEFERRED_READS = 8,
};

/* A request whose command has not answered yet. */
struct web_call {
    struct connection *connection; /* NULL if the slot is free */
    struct call *call;
};

struct web {
    const struct environment *environment;
    struct command_registry *commands;
    const struct status_registry *status;
    struct transport *transport; /* NULL unless the port is open */
    struct web_feed *feed;
    ev_io requests;
    ev_timer pause; /* runs while `requests` is stopped after a costly request */
    struct web_call calls[WEB_MAX_CALLS + 1]; /* the last is for commands that answer at once */
    struct router router;
    struct keyring keyring;
    struct token_saver saver;
    struct save_waiter retry;
    ev_timer retry_timer;
    bool is_retrying;
    char url[320];
    uint64_t refusals;
};

#endif
