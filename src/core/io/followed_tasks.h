/* The tasks of one program that driver instances follow, and the scan's side of following them.
 * follower.h describes the whole. */
#ifndef PLCVM_IO_FOLLOWED_TASKS_H
#define PLCVM_IO_FOLLOWED_TASKS_H

#include "core/io/driver_instance.h"

struct followed_task {
    struct driver_instance *instance;
    uint32_t task;
    uint32_t resource;
    int64_t interval_ns;
    /* Only the thread of that resource uses the rest. These two are noted as a round begins. */
    uint64_t scans;
    int64_t published_slot_ns;
    bool must_wake;
};

struct followed_tasks {
    VECTOR(struct followed_task) list;
};

/* Finds an enabled cyclic task by `TASK` or `RESOURCE.TASK`. Returns PROGRAM_NONE, with an error,
 * unless there is exactly one. */
uint32_t followed_tasks_find(const struct program *program, const char *name, struct error *error);

/* Finds the task of each of the host's followers, or says why the program does not fit. */
bool followed_tasks_plan(struct followed_tasks *tasks, const struct io_host *io_host,
                         const struct program *program, struct error *error);

/* The scan calls the rest. These two need the I/O host's lock. The first must come before the
 * inputs are latched, and the second before the observed values are offered. */
void followed_tasks_begin_round(const struct followed_tasks *tasks,
                                const struct scheduler *scheduler, uint32_t resource);
/* Announces the task's next slot. If the round has run a scan that must be sent, returns the queue
 * entry for its observed values. The caller fills that, and then calls followed_task_queue. */
uint8_t *followed_task_end_round(struct followed_task *followed, const struct scheduler *scheduler);
void followed_task_queue(const struct followed_task *followed);

/* Wakes the workers for which the round has news, with one system call each that cannot wait. */
void followed_tasks_wake(const struct followed_tasks *tasks, uint32_t resource);

/* Called at a start, which begins a new grid. */
void followed_tasks_forget_slots(const struct followed_tasks *tasks);
/* Called when the resources whose bits are given halt alone. A driver that follows one of their
 * tasks goes on at its own period. If `has_new_outputs` is set, every follower sends at once. */
void followed_tasks_halt(const struct followed_tasks *tasks, uint32_t resources,
                         bool has_new_outputs);
/* Called in an online change, with the new program's schedulers. */
void followed_tasks_take_over(const struct followed_tasks *tasks,
                              struct scheduler *const schedulers[]);

#endif
