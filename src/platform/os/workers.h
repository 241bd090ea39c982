/* A pool of threads for work that may block. Each driver gets a dedicated thread, and short jobs
 * share a few others.
 *
 * They run under SCHED_OTHER, take no signals, and keep off the CPUs that scans are pinned to if
 * there is any other. One thread owns a pool, and only that thread may call these functions. */
#ifndef PLCVM_OS_WORKERS_H
#define PLCVM_OS_WORKERS_H

#include <sched.h>
#include <stdint.h>

#include "base/error.h"

/* A job. The owner must not touch it from submitting it until `done` is called. `done` may submit
 * it again. */
struct worker_job {
    void (*run)(struct worker_job *job);  /* runs on a worker thread */
    void (*done)(struct worker_job *job); /* inside workers_collect; may be NULL */
    void *context;

    /* These members are private to the pool. */
    bool is_outstanding;
    struct worker_job *next;
};

struct workers;

/* `scan_cpus` are the CPUs to keep off, and may be NULL. */
struct workers *workers_create(const cpu_set_t *scan_cpus, struct error *error);

/* Waits for every job, without calling `done`. */
void workers_destroy(struct workers *workers);

/* Queues a job. Jobs start in order, and a slow one does not delay the next unless all shared
 * threads are busy. */
void workers_submit(struct workers *workers, struct worker_job *job);

/* Runs a long-lived job on a thread of its own, which is named with the first 15 bytes of
 * `name`. */
bool workers_dedicate(struct workers *workers, struct worker_job *job, const char *name,
                      struct error *error);

/* Gives up on a dedicated job that hangs: nothing waits for it any more, and the process must end
 * without destroying the pool. */
void workers_abandon(struct workers *workers, struct worker_job *job);

/* Returns a descriptor that becomes readable when a job has finished. workers_collect then calls
 * its `done`. */
int workers_descriptor(const struct workers *workers);
void workers_collect(struct workers *workers);

/* Calls workers_collect until `job` is done or, if it is NULL, until all jobs are. Returns false on
 * a timeout. */
bool workers_await(struct workers *workers, const struct worker_job *job, int64_t timeout_ns);

#endif
