#include "platform/os/workers.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/time_text.h"
#include "base/vector.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/thread.h"

enum {
    MAX_SHARED_THREADS = 4,
    STACK_BYTES = 1024 * 1024, /* name look-up and TLS need some hundreds of KiB */
    THREAD_NAME_MAX = 16,
};

struct job_queue {
    struct worker_job *first;
    struct worker_job *last;
    uint32_t count;
};

struct worker {
    struct workers *pool;
    struct worker_job *only_job; /* NULL if it takes from the queue */
    char name[THREAD_NAME_MAX];
    pthread_t thread;
    struct worker *next;
};

struct workers {
    cpu_set_t cpus;
    int finished_event;

    /* Only the owning thread uses the next three members. */
    struct worker *threads;
    uint32_t shared_count;
    uint32_t outstanding;

    pthread_mutex_t mutex;
    pthread_cond_t has_work;
    struct job_queue waiting;
    struct job_queue finished;
    uint32_t busy_count; /* of shared threads */
    bool is_closing;
};

static void enqueue(struct job_queue *queue, struct worker_job *job)
{
    job->next = NULL;
    *(queue->count++ > 0 ? &queue->last->next : &queue->first) = job;
    queue->last = job;
}

static struct worker_job *dequeue(struct job_queue *queue)
{
    if (queue->count == 0)
        return NULL;
    struct worker_job *job = queue->first;
    queue->first = job->next;
    queue->count--;
    return job;
}

/* Runs a job. The caller holds the mutex, which is released while the job runs. */
static void perform(struct workers *workers, struct worker_job *job)
{
    pthread_mutex_unlock(&workers->mutex);
    job->run(job);
    pthread_mutex_lock(&workers->mutex);
    enqueue(&workers->finished, job);
    eventfd_write(workers->finished_event, 1);
}

static void serve_queue(struct workers *workers)
{
    while (workers->waiting.count > 0 || !workers->is_closing) {
        struct worker_job *job = dequeue(&workers->waiting);
        if (job) {
            workers->busy_count++;
            perform(workers, job);
            workers->busy_count--;
        } else {
            pthread_cond_wait(&workers->has_work, &workers->mutex);
        }
    }
}

static void *worker_main(void *argument)
{
    const struct worker *worker = argument;
    struct workers *workers = worker->pool;
    pthread_setname_np(pthread_self(), worker->name);
    pthread_setschedparam(pthread_self(), SCHED_OTHER, &(struct sched_param){0});
    pthread_setaffinity_np(pthread_self(), sizeof workers->cpus, &workers->cpus);
    pthread_mutex_lock(&workers->mutex);
    if (worker->only_job)
        perform(workers, worker->only_job);
    else
        serve_queue(workers);
    pthread_mutex_unlock(&workers->mutex);
    return NULL;
}

static bool add_thread(struct workers *workers, struct worker_job *only_job, const char *name,
                       struct error *error)
{
    struct worker *worker = malloc(sizeof *worker);
    if (!worker)
        return error_out_of_memory(error);
    *worker = (struct worker){.pool = workers, .only_job = only_job, .next = workers->threads};
    snprintf(worker->name, sizeof worker->name, "%s", name);
    const int failure = thread_start(&worker->thread, STACK_BYTES, worker_main, worker);
    if (failure != 0) {
        free(worker);
        return error_set_errno(error, NULL, failure, "cannot create a worker thread");
    }
    workers->threads = worker;
    workers->shared_count += !only_job;
    return true;
}

static void choose_cpus(cpu_set_t *cpus, const cpu_set_t *scan_cpus)
{
    if (sched_getaffinity(0, sizeof *cpus, cpus) != 0 || !scan_cpus)
        return;
    cpu_set_t others;
    CPU_AND(&others, cpus, scan_cpus);
    CPU_XOR(&others, cpus, &others);
    if (CPU_COUNT(&others) > 0)
        *cpus = others;
}

/* The first shared thread is made here, so that submitting cannot fail. */
struct workers *workers_create(const cpu_set_t *scan_cpus, struct error *error)
{
    struct workers *workers = malloc(sizeof *workers);
    if (!workers) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *workers = (struct workers){.finished_event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
                                .mutex = PTHREAD_MUTEX_INITIALIZER,
                                .has_work = PTHREAD_COND_INITIALIZER};
    if (workers->finished_event < 0) {
        error_format_errno(error, NULL, errno, "cannot create an event descriptor");
        free(workers);
        return NULL;
    }
    choose_cpus(&workers->cpus, scan_cpus);
    if (add_thread(workers, NULL, "plc-worker", error))
        return workers;
    workers_destroy(workers);
    return NULL;
}

void workers_destroy(struct workers *workers)
{
    if (!workers)
        return;
    pthread_mutex_lock(&workers->mutex);
    workers->is_closing = true;
    pthread_cond_broadcast(&workers->has_work);
    pthread_mutex_unlock(&workers->mutex);
    while (workers->threads) {
        struct worker *worker = workers->threads;
        workers->threads = worker->next;
        pthread_join(worker->thread, NULL);
        free(worker);
    }
    close(workers->finished_event);
    free(workers);
}

void workers_submit(struct workers *workers, struct worker_job *job)
{
    job->is_outstanding = true;
    workers->outstanding++;
    pthread_mutex_lock(&workers->mutex);
    enqueue(&workers->waiting, job);
    const bool must_wait = workers->busy_count + workers->waiting.count > workers->shared_count;
    pthread_cond_signal(&workers->has_work);
    pthread_mutex_unlock(&workers->mutex);

    struct error ignored; /* the job then waits for a thread that exists */
    if (must_wait && workers->shared_count < MAX_SHARED_THREADS)
        add_thread(workers, NULL, "plc-worker", &ignored);
}

bool workers_dedicate(struct workers *workers, struct worker_job *job, const char *name,
                      struct error *error)
{
    if (!add_thread(workers, job, name, error))
        return false;
    job->is_outstanding = true;
    workers->outstanding++;
    return true;
}

void workers_abandon(struct workers *workers, struct worker_job *job)
{
    workers->outstanding -= job->is_outstanding;
    job->is_outstanding = false;
    job->done = NULL;
}

int workers_descriptor(const struct workers *workers)
{
    return workers->finished_event;
}

void workers_collect(struct workers *workers)
{
    eventfd_t ignored = 0;
    eventfd_read(workers->finished_event, &ignored);
    for (;;) {
        pthread_mutex_lock(&workers->mutex);
        struct worker_job *job = dequeue(&workers->finished);
        pthread_mutex_unlock(&workers->mutex);
        if (!job)
            return;
        workers->outstanding -= job->is_outstanding;
        job->is_outstanding = false;
        if (job->done)
            job->done(job);
    }
}

bool workers_await(struct workers *workers, const struct worker_job *job, int64_t timeout_ns)
{
    const int64_t deadline = monotonic_now() + timeout_ns;
    for (;;) {
        workers_collect(workers);
        if (job ? !job->is_outstanding : workers->outstanding == 0)
            return true;
        const int64_t left = deadline - monotonic_now();
        if (left <= 0)
            return false;
        struct pollfd event = {.fd = workers->finished_event, .events = POLLIN};
        const struct timespec timeout = {left / NS_PER_SECOND, left % NS_PER_SECOND};
        ppoll(&event, 1, &timeout, NULL);
    }
}
