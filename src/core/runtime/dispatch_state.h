/* The state of a dispatch thread, for dispatch.c and dispatch_exclusive.c only. */
#ifndef PLCVM_RUNTIME_DISPATCH_STATE_H
#define PLCVM_RUNTIME_DISPATCH_STATE_H

#include <pthread.h>
#include <semaphore.h>

#include "core/runtime/dispatch.h"
#include "core/runtime/mailbox.h"
#include "core/runtime/pacing.h"

struct dispatch {
    /* These do not change once the thread has started. */
    uint32_t resource;
    struct clock *clock;
    struct lock *round_lock; /* NULL if there is only one thread */
    struct dispatch_options options;
    struct realtime_actual actual; /* but for the priority */
    char name[16];
    pthread_t thread;
    bool has_thread;
    sem_t started;

    /* Other threads use these too. */
    struct mailbox mailbox;
    struct dispatch_group *group;
    _Atomic int priority; /* as obtained; an online change may alter it */
    atomic_bool quit;
    atomic_bool ended;
    _Atomic int64_t heartbeat;
    _Atomic int64_t epoch;
    _Atomic int64_t halted_at; /* SCHEDULER_NEVER while running */

    /* Only the holder of the round lock uses these. */
    struct application *application;
    struct scheduler *scheduler;
    struct pacing pacing;
    int64_t next_round;
    int64_t wakes_at;
    bool was_paused;               /* a debugger has paused the current round */
    struct request *deferred_stop; /* a stop that waits for the paused round to end */
};

static inline int64_t read_clock(const struct dispatch *dispatch)
{
    return clock_now(dispatch->clock);
}

static inline bool is_running(const struct dispatch *dispatch)
{
    return scheduler_state(dispatch->scheduler) == SCHEDULER_RUNNING;
}

/* Whether a fault, of the program or of this resource's other levels, forbids further rounds. */
static inline bool must_halt(const struct dispatch *dispatch)
{
    return atomic_load(&dispatch->group->halted) ||
           dispatch->application->isolation.halted >> dispatch->resource & 1;
}

static inline int wanted_priority(const struct dispatch *dispatch)
{
    return dispatch_priority(dispatch->options.realtime.priority,
                             dispatch->application->ranks[dispatch->resource]);
}

/* dispatch.c */
/* Halts only this thread's resource if the fault allows that, and another resource is left. */
void dispatch_halt_in_scope(struct dispatch *dispatch);
void dispatch_begin(struct dispatch *dispatch, int64_t epoch);
void dispatch_adopt(struct dispatch *dispatch, struct application *application);

/* dispatch_exclusive.c */
/* Serves the group's request in `slot`, if there is one. Returns false if it has to be tried
 * again. */
bool dispatch_serve_group_request(struct dispatch *dispatch, _Atomic(struct request *) *slot,
                                  bool has_run);

#endif
