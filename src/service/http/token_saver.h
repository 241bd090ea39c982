/* Saves a keyring's tokens on a worker thread, one save at a time, and calls back those who wait
 * for a save. */
#ifndef PLCVM_HTTP_TOKEN_SAVER_H
#define PLCVM_HTTP_TOKEN_SAVER_H

#include "platform/os/workers.h"
#include "service/http/keyring.h"

struct save_waiter {
    /* `failure` is NULL on success. */
    void (*done)(struct save_waiter *waiter, const struct error *failure);
    struct save_waiter *next;
};

/* Initialise the first three members, and zero the rest. */
struct token_saver {
    const struct keyring *keyring;
    const char *folder; /* NULL if there is nowhere to save, which counts as success */
    struct workers *workers;

    struct save_waiter *waiting; /* for the next save */
    struct save_waiter *saving;
    struct worker_job job;
    char *text;
    bool has_failed;
    struct error failure;
};

/* Calls the waiter's `done`, perhaps at once, when the keyring's present or a later state is on the
 * disk. */
void token_saver_request(struct token_saver *saver, struct save_waiter *waiter);

/* Waits until all requested saves have ended. Returns false if the timeout passes first. */
bool token_saver_finish(struct token_saver *saver, int64_t timeout_ns);

#endif
