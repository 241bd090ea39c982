#include "core/runtime/dispatch.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/runtime/dispatch_state.h"
#include "core/runtime/native_attachment.h"
#include "core/runtime/recorder_attachment.h"
#include "core/scheduler/debug_hook.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/priority_lock.h"
#include "platform/os/thread.h"

enum {
    STACK_BYTES = 160 * 1024, /* some C libraries allow no less than 128 KiB */
    STACK_PREFAULT = 64 * 1024,
    SMALLEST_PAGE = 4096,
    /* Between two rounds, requests are served until their work exceeds this many bytes. */
    REQUEST_BUDGET = 64 * 1024,
};

static void poll_recorder(const struct dispatch *dispatch)
{
    track_set_poll(recorder_attachment_track_set(dispatch->application), dispatch->resource);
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

void dispatch_halt_in_scope(struct dispatch *dispatch)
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

void dispatch_begin(struct dispatch *dispatch, int64_t epoch)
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
        dispatch_halt_in_scope(dispatch);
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
        dispatch_begin(dispatch, request->epoch);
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

void dispatch_adopt(struct dispatch *dispatch, struct application *application)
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

int dispatch_priority(int configured, uint32_t rank)
{
    if (configured == 0 || rank == 0)
        return configured;
    const int priority = configured - 1 - (int)rank;
    return priority > 1 ? priority : 1;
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
        dispatch_serve_group_request(dispatch, &dispatch->group->save, true);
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
        native_attachment_apply(dispatch->application, dispatch->resource);
        const int64_t entry = pacing_round_entry(&dispatch->pacing, dispatch->next_round,
                                                 scheduler_next_due(dispatch->scheduler));
        const bool has_round = is_running(dispatch) && (now >= entry || must_halt(dispatch));
        if (has_round)
            run_round(dispatch, now);
        bool is_idle = serve_requests(dispatch);
        is_idle &= dispatch_serve_group_request(dispatch, &dispatch->group->save, has_round);
        is_idle &= dispatch_serve_group_request(dispatch, &dispatch->group->transition, has_round);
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
    dispatch_adopt(dispatch, application);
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
