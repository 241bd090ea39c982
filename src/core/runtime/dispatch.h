/* The thread that runs one resource:  round, requests, sleep, round, ...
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

/* What all the threads of a program have in common.
 *
 * A thread holds its turn except while it rests. A start, a save and a change need the whole
 * program between rounds: they are served by whichever thread first finds all the others resting.
 */
struct dispatch_group {
    atomic_bool halted; /* a thread that faults sets it, and the others then stop */
    _Atomic(struct request *) transition; /* a start or a change */
    _Atomic(struct request *) save;
    atomic_bool is_serving; /* one of those two */

    /* Fixed before any request is posted. */
    struct dispatch *threads[PROGRAM_MAX_RESOURCES];
    uint32_t thread_count;
};

struct dispatch;

/* Returns once the thread has set its policy. It scans nothing until it is sent REQUEST_START and,
 * if it is one of several, REQUEST_BEGIN. */
struct dispatch *dispatch_create(struct application *application, uint32_t resource,
                                 const struct dispatch_options *options,
                                 struct dispatch_group *group, struct error *error);

/* The thread ends after its round. Joining waits for that, however long it takes. All the threads
 * of a group are joined before any is destroyed. */
void dispatch_quit(struct dispatch *dispatch);
void dispatch_join(struct dispatch *dispatch);
bool dispatch_has_ended(const struct dispatch *dispatch);
void dispatch_destroy(struct dispatch *dispatch);

/* One thread may post, at most MAILBOX_CAPACITY requests that are not served yet. */
void dispatch_post(struct dispatch *dispatch, struct request *request);

/* For the thread itself, in a round that a debugger has paused: serves what needs no end of the
 * round, and sleeps a moment. Returns false once the round has to go on, so that it can halt. */
bool dispatch_serve_paused(struct dispatch *dispatch);
bool dispatch_is_halting(const struct dispatch *dispatch);

/* This never waits for the thread. */
struct dispatch_status dispatch_status(const struct dispatch *dispatch);

#endif
