/* Requests are what other threads ask of the dispatch threads, which serve them between two
 * rounds. */
#ifndef PLCVM_RUNTIME_REQUEST_H
#define PLCVM_RUNTIME_REQUEST_H

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

#include "core/runtime/change.h"

enum {
    /* Copying this much takes some tens of microseconds, which is the most that one request may
     * delay the next round. */
    REQUEST_MAX_BYTES = 256 * 1024,
    REQUEST_MAX_RANGES = 10000,
};

enum request_kind {
    REQUEST_READ,
    REQUEST_WRITE,
    REQUEST_STOP,
    REQUEST_START,   /* does nothing unless the state is READY or STOPPED */
    REQUEST_RESTART, /* the runtime turns this into a stop and a start */
    REQUEST_BEGIN,   /* internal: ends a start once all of several resources are ready */
    REQUEST_SAVE,    /* copies the last good retained values into `bytes` */
    REQUEST_CHANGE,  /* an online change; earlier reads, writes and saves go first */
    /* A warm start of one resource that halts alone. It does nothing unless the state is RUNNING.
     */
    REQUEST_RESTART_RESOURCE,
};

/* A range to read or write. It must lie inside the program's memory. */
struct request_range {
    uint32_t resource;
    uint32_t offset;
    uint32_t size;
    uint8_t mask; /* the bits of each byte that a write changes */
};

/* The sender must not touch a request or its buffers from runtime_submit until `done` is called. */
struct request {
    enum request_kind kind;
    const struct request_range *ranges;
    uint32_t range_count;
    uint8_t *bytes;        /* the ranges' contents, one after another */
    uint8_t *previous;     /* if not NULL, gets the old contents of a write's only range */
    enum start_mode mode;  /* of a start or restart */
    struct change *change; /* of a change; it also holds the result */
    /* Of a resource's restart: its first level, and whether it was carried out. It is not if the
     * program has halted, or if the resources were never all between rounds. */
    uint32_t resource;
    bool is_carried_out;
    /* An optional callback for a read. The dispatch thread of the first range calls it right after
     * reading, with no round in between. */
    void (*read_more)(void *context);
    void *read_context;
    void (*done)(struct request *request);
    int64_t pause_ns; /* set by a save or change: how long no resource could run */

    /* Only the runtime uses the remaining members. */
    enum request_kind phase; /* what the threads are to do now */
    int64_t epoch;           /* of REQUEST_BEGIN */
    int64_t posted_at;
    uint64_t cost;             /* of a save or change, in bytes */
    _Atomic uint32_t unserved; /* threads that have yet to do it */
    struct request *next;
};

/* Copies one resource's ranges to or from its memory, by way of the exchange if any is shared.
 * Returns the work done, counted in bytes. */
size_t request_transfer(const struct request *request, uint32_t resource,
                        struct scheduler *scheduler, struct exchange *exchange);

/* Makes a write that request_transfer has done the retained value too. */
void request_keep_write(const struct request *request, uint32_t resource,
                        struct application *application);

#endif
