#include "tools/plcvm/run_host.h"

#include <ev.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/sequence_host/sequence_host.h"
#include "platform/os/event_loop.h"

#define FILE_WAIT_NS (10 * NS_PER_SECOND)

/* After this many idle iterations of the event loop, one whole step of the sequencer has seen the
 * last round. */
enum {
    IDLE_ITERATIONS = 3
};

struct run_host {
    struct simulation *simulation;
    struct sequence_host *sequences;
    bool is_finished;

    struct ev_loop *loop;
    struct workers *pool;
    ev_io finished_jobs;
    ev_async stop;
    ev_prepare idle;
    atomic_uint idle_iterations;  /* since the event loop or a task last had work */
    struct workers *reactor_pool; /* has only the reactor's thread */
    struct worker_job reactor;
};

static void on_finished_jobs(struct ev_loop *loop, ev_io *watcher, int events)
{
    (void)loop, (void)events;
    workers_collect(watcher->data);
}

static void on_stop(struct ev_loop *loop, ev_async *watcher, int events)
{
    (void)watcher, (void)events;
    ev_break(loop, EVBREAK_ALL);
}

static void on_idle(struct ev_loop *loop, ev_prepare *watcher, int events)
{
    (void)loop, (void)events;
    struct run_host *host = watcher->data;
    if (!simulation_is_dormant(host->simulation))
        host->idle_iterations = 0;
    else if (host->idle_iterations < IDLE_ITERATIONS)
        host->idle_iterations++;
}

static void run_reactor(struct worker_job *job)
{
    struct run_host *host = job->context;
    ev_prepare_init(&host->idle, on_idle);
    host->idle.data = host;
    ev_prepare_start(host->loop, &host->idle);
    ev_run(host->loop, 0);
}

static bool open_loop(struct run_host *host, struct error *error)
{
    host->loop = event_loop_create(error);
    if (!host->loop)
        return false;
    host->pool = workers_create(NULL, error);
    if (!host->pool)
        return false;
    ev_io_init(&host->finished_jobs, on_finished_jobs, workers_descriptor(host->pool), EV_READ);
    host->finished_jobs.data = host->pool;
    ev_io_start(host->loop, &host->finished_jobs);
    ev_async_init(&host->stop, on_stop);
    ev_async_start(host->loop, &host->stop);
    return true;
}

static bool open_sequences(struct run_host *host, const struct run_host_options *options,
                           struct error *error)
{
    const struct sequence_host_options hosting = {.loop = host->loop,
                                                  .pool = host->pool,
                                                  .sequencer = options->sequencer,
                                                  .files = options->files,
                                                  .report_file = options->report_file};
    struct simulation *simulation = host->simulation;
    simulation->wait = sequence_host_wait;
    simulation->context = host->sequences = sequence_host_create(&hosting, error);
    if (host->sequences)
        simulation->sequencer =
            sequence_host_make_sequencer(host->sequences, options->bridge, error);
    if (!simulation->sequencer || !sequence_host_start_workers(host->sequences, error))
        return false;
    sequence_host_serve(host->sequences, simulation->sequencer);
    return true;
}

static bool start_reactor(struct run_host *host, struct error *error)
{
    host->reactor = (struct worker_job){.run = run_reactor, .context = host};
    host->reactor_pool = workers_create(NULL, error);
    if (host->reactor_pool)
        workers_submit(host->reactor_pool, &host->reactor);
    return host->reactor_pool != NULL;
}

struct run_host *run_host_open(const struct run_host_options *options,
                               struct simulation *simulation, struct error *error)
{
    struct run_host *host = calloc(1, sizeof *host);
    if (!host) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    host->simulation = simulation;
    if (open_loop(host, error) && open_sequences(host, options, error) &&
        (simulation->clock || start_reactor(host, error)))
        return host;
    run_host_close(host);
    return NULL;
}

void run_host_finish(struct run_host *host)
{
    if (host->is_finished)
        return;
    host->is_finished = true;
    if (host->reactor_pool) {
        ev_async_send(host->loop, &host->stop);
        workers_destroy(host->reactor_pool);
    }
    if (host->simulation->sequencer)
        sequencer_find_deadlocks(host->simulation->sequencer);
    sequence_host_quit(host->sequences);
    while (host->pool && !workers_await(host->pool, NULL, FILE_WAIT_NS))
        fputs("plcvm: still waiting for a file of a sequence\n", stderr);
}

void run_host_close(struct run_host *host)
{
    if (!host)
        return;
    run_host_finish(host);
    sequencer_destroy(host->simulation->sequencer);
    if (host->loop)
        ev_loop_destroy(host->loop);
    sequence_host_destroy(host->sequences);
    workers_destroy(host->pool);
    free(host);
}

void run_host_note_task(struct run_host *host)
{
    host->idle_iterations = 0;
}

bool run_host_is_dormant(const struct run_host *host)
{
    return host->idle_iterations >= IDLE_ITERATIONS;
}

char *run_host_make_folder(char *pattern)
{
    return mkdtemp(pattern);
}
