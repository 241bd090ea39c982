/* Gives a sequencer its reactor, a libev loop; its workers; and its files, on the I/O pool.
 *
 * The thread that runs the loop and owns the pool makes every call here, and collects the pool's
 * jobs. The scan cannot wake anybody, so the reactor looks at the bridge every millisecond. */
#ifndef PLCVM_SEQUENCE_HOST_SEQUENCE_HOST_H
#define PLCVM_SEQUENCE_HOST_SEQUENCE_HOST_H

#include "core/sequence_host/sequence_files.h"
#include "platform/os/workers.h"

struct sequence_host_options {
    struct ev_loop *loop;
    struct workers *pool;
    /* Its `host` gives the two reports. One worker in simulated time runs on the reactor. */
    struct sequencer_options sequencer;
    struct sequence_files files;
    /* With the same context. A failure that keeps happening is told once. */
    void (*report_file)(void *context, const char *message);
};

struct sequence_host;

struct sequence_host *sequence_host_create(const struct sequence_host_options *options,
                                           struct error *error);
/* After sequence_host_quit, once the pool has no job of it left and the loop is gone. */
void sequence_host_destroy(struct sequence_host *host);

/* Any thread may call this. */
struct sequencer *sequence_host_make_sequencer(struct sequence_host *host, struct bridge *bridge,
                                               struct error *error);

/* Needed once before a sequencer is served; a program without sequences has no threads for them. */
bool sequence_host_start_workers(struct sequence_host *host, struct error *error);

/* Halts the sequencer served so far and waits for its workers; what it has asked to be written
 * still is. Then serves the new one, or none. In real time the loop drives it from then on. */
void sequence_host_serve(struct sequence_host *host, struct sequencer *sequencer);

/* For struct simulation, with the host as its context. */
void sequence_host_wait(void *context);

/* Serves none, and tells the workers to end. */
void sequence_host_quit(struct sequence_host *host);

#endif
