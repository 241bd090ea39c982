#include "core/runtime/dispatch.h"

#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/runtime/mailbox.h"
#include "core/runtime/native_slot.h"
#include "core/runtime/pacing.h"
#include "core/runtime/recorder_slot.h"
#include "core/scheduler/debug_hook.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/priority_lock.h"
#include "platform/os/thread.h"

/* If a request has found no moment at which all threads sleep for this long, the thread that serves
 * it blocks until the others' rounds end. */
#define TRY_LOCK_TIMEOUT_NS NS_PER_SECOND

enum {
    STACK_BYTES = 160 * 1024, /* some C libraries allow no less than 128 KiB */
    STACK_PREFAULT = 64 * 1024,
    SMALLEST_PAGE = 4096,
    /* Between two rounds, requests are served until their work exceeds this many bytes. */
    REQUEST_BUDGET = 64 * 1024,
};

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

static int64_t read_clock(const struct dispatch *dispatch)
{
    return clock_now(dispatch->clock);
}

static bool is_running(const struct dispatch *dispatch)
{
    return scheduler_state(dispatch->scheduler) == SCHEDULER_RUNNING;
}

static void poll_recorder(const struct dispatch *dispatch)
{
    track_set_poll(recorder_slot_track_set(dispatch->application), dispatch->resource);
}

static void note_halt(struct dispatch *dispatch)
{
    if (atomic_load(&dispatch->halted_at) == SCHEDULER_NEVER)
        atomic_store(&dispatch->halted_at, read_clock(dispatch));
    dispatch->next_round = SCHEDULER_NEVER;
    poll_recorder(dispatch);
}

static void halt(struct dispatch *dispatch)
{
    scheduler_stop(dispatch->scheduler);
    if (scheduler_state(dispatch->scheduler) == SCHEDULER_FAULTED)
        atomic_store(&dispatch->group->halted, true);
    note_halt(dispatch);
}

/* Whether a fault, of the program or of this resource's other levels, forbids further rounds. */
static bool must_halt(const struct dispatch *dispatch)
{
    return atomic_load(&dispatch->group->halted) ||
           dispatch->application->isolation.halted >> dispatch->resource & 1;
}

/* Halts only this thread's resource if the fault allows that, and another resource is left. */
static void halt_in_scope(struct dispatch *dispatch)
{
    struct application *application = dispatch->application;
    const uint32_t levels =
        scheduler_state(dispatch->scheduler) == SCHEDULER_FAULTED
            ? isolation_scope(&application->isolation, scheduler_fault(dispatch->scheduler))
            : application->isolation.levels[dispatch->resource];
    if (levels == 0 || dispatch_is_halting(dispatch)) {
        halt(dispatch);
    } else if (application_halt_alone(application, levels)) {
        scheduler_stop_alone(dispatch->scheduler);
        note_halt(dispatch);
    } else {
        halt(dispatch);
        atomic_store(&dispatch->group->halted, true);
    }
}

static void begin(struct dispatch *dispatch, int64_t epoch)
{
    scheduler_begin(dispatch->scheduler, epoch);
    atomic_store(&dispatch->epoch, epoch);
    atomic_store(&dispatch->halted_at, SCHEDULER_NEVER);
    dispatch->next_round = epoch;
    if (!is_running(dispatch))
        halt(dispatch);
}

static void run_round(struct dispatch *dispatch, int64_t now)
{
    struct scheduler *scheduler = dispatch->scheduler;
    const bool is_early =
        now < dispatch->next_round && dispatch->next_round - now <= PACING_LEAD_NS;
    const bool has_run =
        !must_halt(dispatch) && (is_early ? scheduler_run_round_at(scheduler, dispatch->next_round)
                                          : scheduler_run_round(scheduler));
    const bool is_paused = debug_pause_is_on(dispatch->application->debug_pause);
    if (has_run || !is_paused)
        application_end_round(dispatch->application, dispatch->resource);
    if (dispatch->was_paused)
        now = read_clock(dispatch);
    else if (is_early)
        now = dispatch->next_round;
    if (!is_running(dispatch) || dispatch_is_halting(dispatch) || must_halt(dispatch))
        halt_in_scope(dispatch);
    else if (is_paused)
        dispatch->next_round = now + PACING_BUSY_SLICE_NS;
    else
        dispatch->next_round = pacing_next_round(&dispatch->pacing, now, read_clock(dispatch),
                                                 scheduler_next_due(dispatch->scheduler));
    if (dispatch->deferred_stop)
        atomic_fetch_sub_explicit(&dispatch->deferred_stop->unserved, 1, memory_order_release);
    dispatch->deferred_stop = NULL;
    dispatch->was_paused = false;
}

/* Serves one request from the mailbox. Returns the work done, in bytes. */
static size_t serve(struct dispatch *dispatch, const struct request *request)
{
    if (request->phase == REQUEST_STOP) {
        halt(dispatch);
        return 0;
    }
    if (request->phase == REQUEST_BEGIN) {
        dispatch->clock->sleep_until(dispatch->clock, request->epoch);
        begin(dispatch, request->epoch);
        return REQUEST_BUDGET;
    }
    const size_t work = request_transfer(request, dispatch->resource, dispatch->scheduler,
                                         dispatch->application->exchange);
    if (request->read_more && request->ranges[0].resource == dispatch->resource)
        request->read_more(request->read_context);
    if (request->phase == REQUEST_WRITE)
        request_keep_write(request, dispatch->resource, dispatch->application);
    if (request->phase == REQUEST_READ || !is_running(dispatch) || !dispatch->pacing.polls)
        return work;
    /* A round must run before the next write, which could otherwise hide an edge on a SINGLE
     * input. */
    dispatch->next_round = read_clock(dispatch);
    return REQUEST_BUDGET;
}

/* Returns whether the mailbox was emptied. */
static bool serve_requests(struct dispatch *dispatch)
{
    if (dispatch->application->retained.is_reserved)
        return false;
    for (size_t work = 0; work < REQUEST_BUDGET;) {
        struct request *request = mailbox_take(&dispatch->mailbox);
        /* The I/O is polled after the request is taken, so that the request sees any force that was
         * set before it. */
        scheduler_poll_io(dispatch->scheduler);
        if (!request)
            return true;
        if (request->phase == REQUEST_STOP && dispatch->was_paused) {
            dispatch->deferred_stop = request;
            return false;
        }
        work += serve(dispatch, request);
        atomic_fetch_sub_explicit(&request->unserved, 1, memory_order_release);
    }
    return false;
}

/* Whether a resource needs rounds between grid points. One whose tasks are all disabled needs them
 * too, to take writes and to notice faults. */
static bool needs_polling(const struct program *program, uint32_t resource)
{
    bool has_grid = false;
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        if (task->resource != resource || !task->enabled)
            continue;
        if (task->kind == TASK_FREEWHEELING || task->single.size > 0)
            return true;
        has_grid = true;
    }
    return !has_grid;
}

static void adopt(struct dispatch *dispatch, struct application *application)
{
    const bool polled = dispatch->pacing.polls;
    dispatch->application = application;
    dispatch->scheduler = application->schedulers[dispatch->resource];
    dispatch->pacing.polls = needs_polling(application->program, dispatch->resource);
    dispatch->pacing.is_level = application->program->is_preemptive;
    dispatch->pacing.gap_ns = application->is_spare[dispatch->resource]
                                  ? PACING_SLICE_NS
                                  : dispatch->options.freewheel_gap_ns;
    const int64_t due = scheduler_next_due(dispatch->scheduler);
    if (!is_running(dispatch))
        dispatch->next_round = SCHEDULER_NEVER;
    else if (dispatch->pacing.polls && !polled)
        dispatch->next_round = read_clock(dispatch);
    else if (!dispatch->pacing.polls || due < dispatch->next_round)
        dispatch->next_round = due;
}

static void start(struct dispatch *dispatch, enum start_mode mode)
{
    if (!application_start(dispatch->application, mode))
        atomic_store(&dispatch->group->halted, true);
    if (!dispatch->round_lock)
        begin(dispatch, read_clock(dispatch));
}

int dispatch_priority(int configured, uint32_t rank)
{
    if (configured == 0 || rank == 0)
        return configured;
    const int priority = configured - 1 - (int)rank;
    return priority > 1 ? priority : 1;
}

static int wanted_priority(const struct dispatch *dispatch)
{
    return dispatch_priority(dispatch->options.realtime.priority,
                             dispatch->application->ranks[dispatch->resource]);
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
            halt_in_scope(thread);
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
            halt_in_scope(thread);
            continue;
        }
        atomic_store(&thread->halted_at, SCHEDULER_NEVER);
        thread->next_round = wakes[i];
        adopt(thread, application);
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
        adopt(group->threads[i], change->to);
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
    other->round_lock->acquire(other->round_lock);
    return true;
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

/* Serves the group's request in `slot`, if there is one. Returns false if it has to be tried
 * again. */
static bool serve_group_request(struct dispatch *dispatch, _Atomic(struct request *) *slot,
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

bool dispatch_is_halting(const struct dispatch *dispatch)
{
    return dispatch->deferred_stop || atomic_load(&dispatch->quit) ||
           atomic_load(&dispatch->group->halted);
}

/* During a pause, memory is in the middle of a round. So a save is served only if the retained
 * values were captured after the previous round. */
bool dispatch_serve_paused(struct dispatch *dispatch)
{
    const int64_t now = read_clock(dispatch);
    atomic_store_explicit(&dispatch->heartbeat, now, memory_order_relaxed);
    dispatch->was_paused = true;
    serve_requests(dispatch);
    if (dispatch->application->retains_every_round)
        serve_group_request(dispatch, &dispatch->group->save, true);
    if (dispatch_is_halting(dispatch))
        return false;
    dispatch->clock->sleep_until(dispatch->clock, now + PACING_BUSY_SLICE_NS);
    return true;
}

static void sleep_between_rounds(struct dispatch *dispatch, int64_t slice_ns)
{
    const int64_t now = read_clock(dispatch);
    const struct pacing_sleep sleep =
        pacing_next_sleep(&dispatch->pacing, now, dispatch->next_round,
                          scheduler_next_due(dispatch->scheduler), slice_ns);
    dispatch->wakes_at = sleep.spin_until;
    if (dispatch->round_lock)
        dispatch->round_lock->release(dispatch->round_lock);
    if (sleep.sleep_until > now)
        dispatch->clock->sleep_until(dispatch->clock, sleep.sleep_until);
    while (sleep.spin_until > sleep.sleep_until && read_clock(dispatch) < sleep.spin_until)
        continue;
    if (dispatch->round_lock)
        dispatch->round_lock->acquire(dispatch->round_lock);
}

static void dispatch_loop(struct dispatch *dispatch)
{
    if (dispatch->round_lock)
        dispatch->round_lock->acquire(dispatch->round_lock);
    while (!atomic_load(&dispatch->quit)) {
        const int64_t now = read_clock(dispatch);
        atomic_store_explicit(&dispatch->heartbeat, now, memory_order_relaxed);
        native_slot_apply(dispatch->application, dispatch->resource);
        const int64_t entry = pacing_round_entry(&dispatch->pacing, dispatch->next_round,
                                                 scheduler_next_due(dispatch->scheduler));
        const bool has_round = is_running(dispatch) && (now >= entry || must_halt(dispatch));
        if (has_round)
            run_round(dispatch, now);
        bool is_idle = serve_requests(dispatch);
        is_idle &= serve_group_request(dispatch, &dispatch->group->save, has_round);
        is_idle &= serve_group_request(dispatch, &dispatch->group->transition, has_round);
        poll_recorder(dispatch);
        sleep_between_rounds(dispatch, is_idle ? PACING_SLICE_NS : PACING_BUSY_SLICE_NS);
    }
    halt(dispatch);
    if (dispatch->round_lock)
        dispatch->round_lock->release(dispatch->round_lock);
}

/* Touches the stack so that no scan takes a page fault on it. mlockall does the same, but may be
 * refused. */
__attribute__((noinline)) static void prefault_stack(void)
{
    volatile char reserve[STACK_PREFAULT];
    for (size_t at = 0; at < sizeof reserve; at += SMALLEST_PAGE)
        reserve[at] = 0;
}

static void *thread_main(void *argument)
{
    struct dispatch *dispatch = argument;
    pthread_setname_np(pthread_self(), dispatch->name);
    prefault_stack();
    dispatch->actual = realtime_enter(
        (struct realtime_request){wanted_priority(dispatch), dispatch->options.realtime.cpu});
    dispatch->priority = dispatch->actual.priority;
    sem_post(&dispatch->started);
    dispatch_loop(dispatch);
    atomic_store(&dispatch->ended, true);
    return NULL;
}

/* Starts the thread and waits until it is ready. Returns 0 or an errno value. */
static int spawn(struct dispatch *dispatch)
{
    const int result = thread_start(&dispatch->thread, STACK_BYTES, thread_main, dispatch);
    dispatch->has_thread = result == 0;
    while (dispatch->has_thread && sem_wait(&dispatch->started) != 0)
        continue;
    return result;
}

struct dispatch *dispatch_create(struct application *application, uint32_t resource,
                                 const struct dispatch_options *options,
                                 struct dispatch_group *group, struct error *error)
{
    struct dispatch *dispatch = calloc(1, sizeof *dispatch);
    if (!dispatch) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    dispatch->resource = resource;
    dispatch->clock = monotonic_clock();
    dispatch->pacing.spin_ns = options->spin_ns;
    dispatch->options = *options;
    dispatch->group = group;
    dispatch->heartbeat = read_clock(dispatch);
    adopt(dispatch, application);
    snprintf(dispatch->name, sizeof dispatch->name, "plc-res%u", resource);
    sem_init(&dispatch->started, 0, 0);

    if (application->exchange)
        dispatch->round_lock = priority_lock_create(error);
    if (dispatch->round_lock || !application->exchange) {
        const int failure = spawn(dispatch);
        if (failure == 0)
            return dispatch;
        error_format_errno(error, NULL, failure, "cannot create a dispatch thread");
    }
    dispatch_destroy(dispatch);
    return NULL;
}

void dispatch_quit(struct dispatch *dispatch)
{
    atomic_store(&dispatch->quit, true);
}

bool dispatch_has_ended(const struct dispatch *dispatch)
{
    return atomic_load(&dispatch->ended);
}

void dispatch_join(struct dispatch *dispatch)
{
    dispatch_quit(dispatch);
    if (dispatch->has_thread)
        pthread_join(dispatch->thread, NULL);
    dispatch->has_thread = false;
}

void dispatch_destroy(struct dispatch *dispatch)
{
    if (!dispatch)
        return;
    dispatch_join(dispatch);
    priority_lock_destroy(dispatch->round_lock);
    sem_destroy(&dispatch->started);
    free(dispatch);
}

void dispatch_post(struct dispatch *dispatch, struct request *request)
{
    const bool posted = mailbox_post(&dispatch->mailbox, request);
    assert(posted);
    (void)posted;
}

struct dispatch_status dispatch_status(const struct dispatch *dispatch)
{
    const int64_t halted_at = atomic_load(&dispatch->halted_at);
    const int64_t epoch = atomic_load(&dispatch->epoch);
    const int64_t end = halted_at == SCHEDULER_NEVER ? read_clock(dispatch) : halted_at;
    struct realtime_actual actual = dispatch->actual;
    actual.priority = dispatch->priority;
    return (struct dispatch_status){
        .actual = actual,
        .heartbeat = atomic_load_explicit(&dispatch->heartbeat, memory_order_relaxed),
        .elapsed_ns = end > epoch ? end - epoch : 0,
    };
}
