/* Serves the requests that need the whole program between rounds: a start, an online change, the
 * restart of one resource and a save. One dispatch thread takes the round locks of all the others,
 * and does the work. */
#include <string.h>

#include "core/runtime/dispatch_state.h"
#include "core/scheduler/debug_hook.h"
#include "platform/os/priority_lock.h"

/* If a request has found no moment at which all threads sleep for this long, the thread that serves
 * it blocks until the others' rounds end. */
#define TRY_LOCK_TIMEOUT_NS NS_PER_SECOND
/* A thread that hangs in mid-round must not block this one for ever. The request is tried again. */
#define LONGEST_WAIT_NS (10 * NS_PER_SECOND)

static void start(struct dispatch *dispatch, enum start_mode mode)
{
    if (!application_start(dispatch->application, mode))
        atomic_store(&dispatch->group->halted, true);
    if (!dispatch->round_lock)
        dispatch_begin(dispatch, read_clock(dispatch));
}

/* Needs a system call only if an online change has put the priorities in another order. */
static void follow_rank(struct dispatch *dispatch)
{
    const int wanted = wanted_priority(dispatch);
    if (dispatch->priority > 0 && dispatch->priority != wanted &&
        pthread_setschedprio(dispatch->thread, wanted) == 0)
        dispatch->priority = wanted;
}

/* Halts the threads that have yet to notice a fault, and gives the time at which each next wakes.
 */
static void catch_up(const struct dispatch *dispatch, int64_t wakes[PROGRAM_MAX_RESOURCES])
{
    const struct dispatch_group *group = dispatch->group;
    const int64_t now = read_clock(dispatch);
    for (uint32_t i = 0; i < group->thread_count; i++) {
        struct dispatch *thread = group->threads[i];
        wakes[i] = thread->wakes_at > now ? thread->wakes_at : now;
        if (must_halt(thread))
            dispatch_halt_in_scope(thread);
    }
}

/* Returns false if the program has halted meanwhile. */
static bool restart_resource(const struct dispatch *dispatch, uint32_t first_level)
{
    const struct dispatch_group *group = dispatch->group;
    struct application *application = dispatch->application;
    const uint32_t levels = application->isolation.levels[first_level];
    int64_t wakes[PROGRAM_MAX_RESOURCES];
    catch_up(dispatch, wakes);
    if (!application_find_running(application))
        return false;
    application_restart_alone(application, levels, wakes);
    for (uint32_t i = first_level; levels >> i & 1; i++) {
        struct dispatch *thread = group->threads[i];
        if (!is_running(thread)) {
            dispatch_halt_in_scope(thread);
            continue;
        }
        atomic_store(&thread->halted_at, SCHEDULER_NEVER);
        thread->next_round = wakes[i];
        dispatch_adopt(thread, application);
    }
    return true;
}

static void change_program(struct dispatch *dispatch, struct change *change)
{
    const struct dispatch_group *group = dispatch->group;
    int64_t wakes[PROGRAM_MAX_RESOURCES];
    catch_up(dispatch, wakes);
    if (!change_apply(change, wakes))
        return;
    for (uint32_t i = 0; i < group->thread_count; i++) {
        dispatch_adopt(group->threads[i], change->to);
        follow_rank(group->threads[i]);
    }
}

/* A small set of retained values is copied to `bytes` here. A large one is only captured and then
 * reserved, and the runtime's owner makes the second copy off the scan path. */
static void save(const struct dispatch *dispatch, uint8_t *bytes)
{
    struct application *application = dispatch->application;
    struct retained *retained = &application->retained;
    if (!dispatch->was_paused)
        application_retain(application);
    if (application->retains_every_round)
        memcpy(bytes, retained->values, retained->layout->memory_size);
    else
        retained->is_reserved = true;
}

static void serve_exclusively(struct dispatch *dispatch, struct request *request)
{
    const int64_t before = read_clock(dispatch);
    if (request->phase == REQUEST_START)
        start(dispatch, request->mode);
    else if (request->phase == REQUEST_CHANGE)
        change_program(dispatch, request->change);
    else if (request->phase == REQUEST_RESTART_RESOURCE)
        request->is_carried_out = restart_resource(dispatch, request->resource);
    else
        save(dispatch, request->bytes);
    request->pause_ns = read_clock(dispatch) - before;
}

/* `locked` has a bit for each thread. */
static void unlock_others(const struct dispatch *dispatch, uint32_t locked)
{
    for (uint32_t i = 0; i < dispatch->group->thread_count; i++) {
        struct lock *round_lock = dispatch->group->threads[i]->round_lock;
        if (i != dispatch->resource && locked >> i & 1)
            round_lock->release(round_lock);
    }
}

/* Takes another thread's round lock, and returns whether it did. It never waits for a thread whose
 * heartbeat is old, since that one may be hung. */
static bool lock_other(const struct dispatch *other, int64_t now, bool may_wait)
{
    if (priority_lock_try(other->round_lock))
        return true;
    if (!may_wait || now - atomic_load(&other->heartbeat) > TRY_LOCK_TIMEOUT_NS / 2)
        return false;
    return priority_lock_wait(other->round_lock, LONGEST_WAIT_NS);
}

/* Under preemption, work that has the program to itself must not run into a more urgent task's
 * slot. That task's own thread serves it instead, just after a round. */
static bool would_delay(const struct dispatch *other, const struct request *request, int64_t now)
{
    return is_running(other) && scheduler_next_due(other->scheduler) - now < (int64_t)request->cost;
}

/* A change waits for a level that is in a long sleep. Once that has seen the change, it sleeps only
 * briefly. */
static bool would_wake_late(const struct dispatch *other, const struct request *request,
                            int64_t now)
{
    return request->phase == REQUEST_CHANGE &&
           !pacing_can_take_tasks(&other->pacing, now, other->wakes_at);
}

/* Takes the round locks of all the other threads, or none. Only one thread at a time gets here, so
 * no two can wait for each other. It never waits for a round that a debugger could pause.
 *
 * A task must not be held up by a less urgent one's round. So a thread never waits for such a
 * round, and it takes the locks of the most urgent threads last. */
static bool lock_others(const struct dispatch *dispatch, const struct request *request)
{
    const struct dispatch_group *group = dispatch->group;
    const struct application *application = dispatch->application;
    const uint32_t rank = application->ranks[dispatch->resource];
    const bool may_wait = read_clock(dispatch) - request->posted_at > TRY_LOCK_TIMEOUT_NS &&
                          !scheduler_has_debug_hook(dispatch->scheduler);
    uint32_t locked = 0;
    for (uint32_t n = group->thread_count; n-- > 0;) {
        const uint32_t i = application->by_urgency[n];
        if (i == dispatch->resource)
            continue;
        const struct dispatch *other = group->threads[i];
        const bool is_locked =
            lock_other(other, read_clock(dispatch), may_wait && application->ranks[i] <= rank);
        locked |= (uint32_t)is_locked << i;
        if (!is_locked || (!may_wait && would_wake_late(other, request, read_clock(dispatch))) ||
            (application->ranks[i] < rank && !may_wait &&
             would_delay(other, request, read_clock(dispatch)))) {
            unlock_others(dispatch, locked);
            return false;
        }
    }
    return true;
}

/* Whether there is time for the request before the next grid point. Its cost in bytes serves as
 * nanoseconds, since copying a byte takes less than one. Just after a round the request is always
 * served, because there will never be more time than then. */
static bool can_serve(const struct dispatch *dispatch, const struct request *request, bool has_run)
{
    if (dispatch->application->retained.is_reserved)
        return false;
    return has_run || !is_running(dispatch) ||
           scheduler_next_due(dispatch->scheduler) - read_clock(dispatch) > (int64_t)request->cost;
}

bool dispatch_serve_group_request(struct dispatch *dispatch, _Atomic(struct request *) *slot,
                                  bool has_run)
{
    struct dispatch_group *group = dispatch->group;
    if (!atomic_load(slot))
        return true;
    if (atomic_exchange(&group->is_serving, true))
        return false;
    struct request *request = atomic_exchange(slot, NULL);
    const bool is_exclusive =
        request && can_serve(dispatch, request, has_run) && lock_others(dispatch, request);
    if (is_exclusive) {
        serve_exclusively(dispatch, request);
        unlock_others(dispatch, UINT32_MAX);
        atomic_store_explicit(&request->unserved, 0, memory_order_release);
    } else if (request) {
        atomic_store(slot, request);
    }
    atomic_store(&group->is_serving, false);
    return is_exclusive || !request;
}
