#include "core/sequence_host/sequence_host.h"

#include <ev.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/os/monotonic_clock.h"

#define TICK_SECONDS 0.001
#define HALTED_TICK_SECONDS 0.005
#define WORKER_POLL_NS (50 * NS_PER_US)
#define FILE_REPORT_QUIET_NS (60 * NS_PER_SECOND)

enum {
    FILE_REPORTS = 16 /* the most different failures reported in one quiet time */
};

struct vm_worker {
    struct worker_job job;
    uint32_t index;
    sem_t has_work;
    struct sequencer *sequencer; /* NULL tells it to end */
};

struct file_job {
    struct file_job *next;
    struct sequencer *requester; /* NULL once that sequencer is no longer served */
    struct file_request request;
    int64_t answer;
    char name[SEQUENCE_FILE_NAME_BYTES];
    uint8_t text[];
};

/* A failure that has been reported. It is not reported again until a whole quiet time has passed
 * without it. */
struct file_report {
    struct error error;
    int64_t quiet_until;
};

struct sequence_host {
    struct sequence_host_options options;
    struct sequencer *sequencer;
    ev_async wake;
    ev_timer tick;
    struct vm_worker workers[SEQUENCER_MAX_WORKERS];
    uint32_t worker_count; /* started */

    /* Files are served one at a time, in the order asked. */
    struct worker_job file_work;
    struct file_job *first_file;
    struct file_job *last_file;
    struct error file_error;
    struct file_report file_reports[FILE_REPORTS];
};

static bool runs_on_reactor(const struct sequence_host *host)
{
    return host->options.sequencer.is_simulated && host->options.sequencer.workers == 1;
}

static void step(struct sequence_host *host)
{
    if (!host->sequencer || host->options.sequencer.is_simulated)
        return;
    sequencer_step(host->sequencer, monotonic_now());
    host->tick.repeat = sequencer_is_running(host->sequencer) ? TICK_SECONDS : HALTED_TICK_SECONDS;
}

static void on_wake(struct ev_loop *loop, ev_async *watcher, int events)
{
    (void)loop, (void)events;
    step(watcher->data);
}

static void on_tick(struct ev_loop *loop, ev_timer *watcher, int events)
{
    (void)loop, (void)events;
    step(watcher->data);
}

static void wake(void *context)
{
    struct sequence_host *host = context;
    ev_async_send(host->options.loop, &host->wake);
}

static void dispatch(void *context, uint32_t index)
{
    struct sequence_host *host = context;
    host->workers[index].sequencer = host->sequencer;
    sem_post(&host->workers[index].has_work);
}

static void run_worker(struct worker_job *job)
{
    struct vm_worker *worker = job->context;
    for (;;) {
        while (sem_wait(&worker->has_work) != 0)
            continue;
        if (!worker->sequencer)
            return;
        sequencer_execute(worker->sequencer, worker->index);
    }
}

static void perform_file(struct worker_job *work)
{
    struct sequence_host *host = work->context;
    struct file_job *job = host->first_file;
    job->answer =
        sequence_files_perform(&host->options.files, &job->request, job->text, &host->file_error);
}

/* Whether a failure should be reported. Reports are limited, since a sequence may retry for ever,
 * with several files or ever new names. */
static bool should_report(struct sequence_host *host, const char *message)
{
    const int64_t now = monotonic_now();
    struct file_report *vacant = NULL;
    for (size_t i = 0; i < COUNT_OF(host->file_reports); i++) {
        struct file_report *report = &host->file_reports[i];
        if (strcmp(report->error.message, message) == 0) {
            const bool is_over = report->quiet_until <= now;
            report->quiet_until = now + FILE_REPORT_QUIET_NS;
            return is_over;
        }
        if (report->quiet_until <= now)
            vacant = report;
    }
    if (!vacant)
        return false;
    error_format(&vacant->error, NULL, "%s", message);
    vacant->quiet_until = now + FILE_REPORT_QUIET_NS;
    return true;
}

static void report_file(struct sequence_host *host, const struct error *error)
{
    if (!error->message[0] || !should_report(host, error->message))
        return;
    host->options.report_file(host->options.sequencer.host.context, error->message);
}

static void finish_file(struct worker_job *work)
{
    struct sequence_host *host = work->context;
    struct file_job *job = host->first_file;
    report_file(host, &host->file_error);
    host->first_file = job->next;
    if (host->first_file)
        workers_submit(host->options.pool, work);
    if (job->requester)
        sequencer_complete_file(job->requester, job->request.ticket, job->answer, job->text);
    free(job);
    step(host);
}

static void submit_file(void *context, const struct file_request *request)
{
    struct sequence_host *host = context;
    struct file_job *job = malloc(sizeof *job + request->size);
    if (!job) {
        report_file(host,
                    &(struct error){.kind = ERROR_SHORTAGE,
                                    .message = "a sequence cannot use a file: out of memory"});
        sequencer_complete_file(host->sequencer, request->ticket, -1, NULL);
        return;
    }
    *job = (struct file_job){.requester = host->sequencer, .request = *request};
    snprintf(job->name, sizeof job->name, "%s", request->name);
    job->request.name = job->name;
    job->request.text = memcpy(job->text, request->text, request->size);
    const bool is_first = !host->first_file;
    *(is_first ? &host->first_file : &host->last_file->next) = job;
    host->last_file = job;
    if (is_first)
        workers_submit(host->options.pool, &host->file_work);
}

static void report_trap(void *context, const struct fault *fault)
{
    const struct sequencer_host *owner = &((struct sequence_host *)context)->options.sequencer.host;
    owner->report_trap(owner->context, fault);
}

static void report_deadlock(void *context, const char *who_waits)
{
    const struct sequencer_host *owner = &((struct sequence_host *)context)->options.sequencer.host;
    owner->report_deadlock(owner->context, who_waits);
}

struct sequence_host *sequence_host_create(const struct sequence_host_options *options,
                                           struct error *error)
{
    struct sequence_host *host = calloc(1, sizeof *host);
    if (!host) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    host->options = *options;
    host->file_work =
        (struct worker_job){.run = perform_file, .done = finish_file, .context = host};
    ev_async_init(&host->wake, on_wake);
    ev_timer_init(&host->tick, on_tick, 0, TICK_SECONDS);
    host->wake.data = host->tick.data = host;
    ev_async_start(options->loop, &host->wake);
    return host;
}

void sequence_host_destroy(struct sequence_host *host)
{
    if (!host)
        return;
    for (uint32_t i = 0; i < host->worker_count; i++)
        sem_destroy(&host->workers[i].has_work);
    free(host);
}

struct sequencer *sequence_host_make_sequencer(struct sequence_host *host,
                                               struct sequence_bridge *bridge, struct error *error)
{
    struct sequencer_options options = host->options.sequencer;
    options.host = (struct sequencer_host){.dispatch = runs_on_reactor(host) ? NULL : dispatch,
                                           .wake = runs_on_reactor(host) ? NULL : wake,
                                           .submit_file = submit_file,
                                           .report_trap = report_trap,
                                           .report_deadlock = report_deadlock,
                                           .context = host};
    return sequencer_create(bridge, &options, error);
}

bool sequence_host_start_workers(struct sequence_host *host, struct error *error)
{
    while (!runs_on_reactor(host) && host->worker_count < host->options.sequencer.workers) {
        struct vm_worker *worker = &host->workers[host->worker_count];
        char name[24];
        snprintf(name, sizeof name, "plc-seq-%u", (unsigned)host->worker_count);
        *worker = (struct vm_worker){.job = {.run = run_worker, .context = worker},
                                     .index = host->worker_count};
        sem_init(&worker->has_work, 0, 0);
        if (!workers_dedicate(host->options.pool, &worker->job, name, error))
            return false;
        host->worker_count++;
    }
    return true;
}

void sequence_host_serve(struct sequence_host *host, struct sequencer *sequencer)
{
    while (host->sequencer && !sequencer_quiesce(host->sequencer))
        monotonic_sleep(WORKER_POLL_NS);
    for (struct file_job *job = host->first_file; job; job = job->next)
        job->requester = NULL;
    host->sequencer = sequencer;
    if (sequencer && !host->options.sequencer.is_simulated)
        ev_timer_again(host->options.loop, &host->tick);
    else
        ev_timer_stop(host->options.loop, &host->tick);
}

/* When sequences run on the reactor's thread, all file operations finish before anything else runs,
 * so that the run is deterministic. */
void sequence_host_wait(void *context)
{
    struct sequence_host *host = context;
    if (!runs_on_reactor(host))
        ev_run(host->options.loop, EVRUN_ONCE);
    while (runs_on_reactor(host) && host->first_file)
        ev_run(host->options.loop, EVRUN_ONCE);
}

void sequence_host_quit(struct sequence_host *host)
{
    if (!host)
        return;
    sequence_host_serve(host, NULL);
    for (uint32_t i = 0; i < host->worker_count; i++)
        dispatch(host, i);
}
