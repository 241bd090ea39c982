/* The threads that may block: one for each driver, and a few that share the short jobs.
 *
 * They run under SCHED_OTHER, take no signals, and keep off the CPUs that scans are pinned to if
 * there is any other. One thread owns a pool and makes every call here. */
#ifndef PLCVM_OS_WORKERS_H
#define PLCVM_OS_WORKERS_H

#include <sched.h>
#include <stdint.h>

#include "base/error.h"

/* Its sender leaves it alone from submitting it until `done`, which may submit it again. */
struct worker_job {
    void (*run)(struct worker_job *job);  /* on a worker */
    void (*done)(struct worker_job *job); /* inside workers_collect; may be NULL */
    void *context;

    /* The pool's. */
    bool is_outstanding;
    struct worker_job *next;
};

struct workers;

/* `scan_cpus` may be NULL. */
struct workers *workers_create(const cpu_set_t *scan_cpus, struct error *error);

/* Waits for every job, without calling `done`. */
void workers_destroy(struct workers *workers);

/* Jobs begin in order. One that is slow does not hold up the next, up to a limit of threads. */
void workers_submit(struct workers *workers, struct worker_job *job);

/* For a job that lasts: it gets a thread of its own, with the first 15 bytes of the name. */
bool workers_dedicate(struct workers *workers, struct worker_job *job, const char *name,
                      struct error *error);

/* Gives up on a dedicated job that hangs: nothing waits for it any more, and the process must end
 * without destroying the pool. */
void workers_abandon(struct workers *workers, struct worker_job *job);

/* Readable when workers_collect has something to do. */
int workers_descriptor(const struct workers *workers);
void workers_collect(struct workers *workers);

/* Collects until that job is done or, given NULL, until all are. False if the patience ran out. */
bool workers_await(struct workers *workers, const struct worker_job *job, int64_t patience_ns);

#endif
