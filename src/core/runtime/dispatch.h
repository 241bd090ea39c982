/* A dispatch thread runs one resource. In a loop, it runs a round, serves requests and sleeps.
 *
 * Once it has started it does not allocate, format or log. Its only system calls read the clock,
 * sleep, and take locks that none but dispatch threads hold. */
#ifndef PLCVM_RUNTIME_DISPATCH_H
#define PLCVM_RUNTIME_DISPATCH_H

#include "core/runtime/request.h"
#include "core/scheduler/scheduler.h"
#include "platform/os/realtime.h"

struct dispatch_options {
    struct realtime_request realtime;
    int64_t spin_ns;
    int64_t freewheel_gap_ns;
};

struct dispatch_status {
    struct realtime_actual actual;
    int64_t heartbeat;  /* when the thread was last between rounds, on the monotonic clock */
    int64_t elapsed_ns; /* from the grid's epoch to now, or to the halt */
};

/* The state that all the dispatch threads of a program share.
 *
 * Each thread holds a lock of its own, its round lock, except while it sleeps. A start, a save and
 * an online change need every resource to be between rounds, so they are served by whichever thread
 * first gets the round locks of all the others. */
struct dispatch_group {
    atomic_bool halted; /* set at a fault that halts the program; all threads then stop */
    _Atomic(struct request *) transition; /* a start or a change that waits to be served */
    _Atomic(struct request *) save;
    atomic_bool is_serving; /* a thread is trying to serve `transition` or `save` */

    /* These do not change once a request has been posted. */
    struct dispatch *threads[PROGRAM_MAX_RESOURCES];
    uint32_t thread_count;
};

struct dispatch;

/* The SCHED_FIFO priority of a level of that rank, in a resource that is configured with the given
 * one. The priority just below the most urgent level's is left to the fieldbuses. */
int dispatch_priority(int configured, uint32_t rank);

/* Starts the thread, and returns once it has set its scheduling policy. It runs no round until it
 * is sent REQUEST_START and, if it is one of several, REQUEST_BEGIN. */
struct dispatch *dispatch_create(struct application *application, uint32_t resource,
                                 const struct dispatch_options *options,
                                 struct dispatch_group *group, struct error *error);

/* dispatch_quit makes the thread end after its current round. dispatch_join also waits for that,
 * however long it takes. All the threads of a group must be joined before any is destroyed. */
void dispatch_quit(struct dispatch *dispatch);
void dispatch_join(struct dispatch *dispatch);
bool dispatch_has_ended(const struct dispatch *dispatch);
void dispatch_destroy(struct dispatch *dispatch);

/* Only one thread may post, and at most MAILBOX_CAPACITY of its requests may be waiting. */
void dispatch_post(struct dispatch *dispatch, struct request *request);

/* The dispatch thread calls this repeatedly while a debugger has paused its round. It serves the
 * requests that do not need the round to end, and sleeps briefly. Returns false if the round must
 * continue so that the program can halt. */
bool dispatch_serve_paused(struct dispatch *dispatch);
bool dispatch_is_halting(const struct dispatch *dispatch);

/* Any thread may call this. It never waits for the dispatch thread. */
struct dispatch_status dispatch_status(const struct dispatch *dispatch);

#endif
