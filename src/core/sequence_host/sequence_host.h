/* Connects a sequencer to the operating system: a libev loop serves as its reactor, threads as its
 * workers, and the worker pool performs its file operations.
 *
 * The thread that runs the loop owns the pool, collects its finished jobs, and makes every call
 * here. A dispatch thread cannot wake another thread, so the reactor polls the sequence bridge
 * every millisecond. */
#ifndef PLCVM_SEQUENCE_HOST_SEQUENCE_HOST_H
#define PLCVM_SEQUENCE_HOST_SEQUENCE_HOST_H

#include "core/sequence_host/sequence_files.h"
#include "platform/os/workers.h"

struct sequence_host_options {
    struct ev_loop *loop;
    struct workers *pool;
    /* Of its `host`, only the two report callbacks and their context are used. In simulated time
     * with one worker, sequences run on the reactor's thread. */
    struct sequencer_options sequencer;
    struct sequence_files files;
    /* Reports a failed file operation, with that same context. A failure that keeps happening is
     * reported once. */
    void (*report_file)(void *context, const char *message);
};

struct sequence_host;

struct sequence_host *sequence_host_create(const struct sequence_host_options *options,
                                           struct error *error);
/* This may be called only after sequence_host_quit, once the pool has none of the host's jobs left
 * and the loop is destroyed. */
void sequence_host_destroy(struct sequence_host *host);

/* Any thread may call this. */
struct sequencer *sequence_host_make_sequencer(struct sequence_host *host,
                                               struct sequence_bridge *bridge, struct error *error);

/* Starts the worker threads, which must be done before a sequencer is served. It is a separate call
 * so that a program without sequences has no such threads. */
bool sequence_host_start_workers(struct sequence_host *host, struct error *error);

/* Halts the sequencer that was served so far and waits for its workers. Its pending file operations
 * are still carried out. Then serves `sequencer`, which may be NULL. In real time the loop drives
 * it from then on. */
void sequence_host_serve(struct sequence_host *host, struct sequencer *sequencer);

/* The function for the `wait` member of struct simulation. Its context is the host. */
void sequence_host_wait(void *context);

/* Stops serving any sequencer, and tells the workers to end. */
void sequence_host_quit(struct sequence_host *host);

#endif
