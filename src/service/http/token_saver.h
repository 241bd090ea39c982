/* Saves a keyring's tokens on a worker, one save at a time, and tells those who wait. */
#ifndef PLCVM_HTTP_TOKEN_SAVER_H
#define PLCVM_HTTP_TOKEN_SAVER_H

#include "platform/os/workers.h"
#include "service/http/keyring.h"

struct save_waiter {
    void (*done)(struct save_waiter *waiter, const struct error *failure); /* NULL if it is saved */
    struct save_waiter *next;
};

/* Start from the first three members. */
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

/* `done` is called, perhaps at once, when the keyring as it is now, or later, is on the disk. */
void token_saver_request(struct token_saver *saver, struct save_waiter *waiter);

/* Waits until nobody waits. False if the patience ran out. */
bool token_saver_finish(struct token_saver *saver, int64_t patience_ns);

#endif
