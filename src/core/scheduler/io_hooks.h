/* How the world outside joins a program's rounds. One port serves all the resources.
 *
 * The rules of the scan path hold in every function. A port changes program memory only through
 * scheduler_put, and the shared globals are current whenever it is given a scheduler. */
#ifndef PLCVM_SCHEDULER_IO_HOOKS_H
#define PLCVM_SCHEDULER_IO_HOOKS_H

#include <stdbool.h>
#include <stdint.h>

struct scheduler;

struct io_hooks {
    /* Before SINGLE is sampled. Returns NULL, or a lasting name of what failed, which faults. */
    const char *(*latch)(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource);
    /* After a round without a trap, even if no task was ready. */
    void (*commit)(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource,
                   bool has_run, int64_t program_time);
    /* Between rounds, while there are none, and during a debugger's pause. */
    bool (*needs_poll)(struct io_hooks *io_hooks, uint32_t resource, bool is_running);
    void (*poll_io)(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource);
    /* In a start, before any resource begins. It gets them all, or NULL if initialising failed. */
    void (*start)(struct io_hooks *io_hooks, struct scheduler *const schedulers[]);
    /* A resource runs no more rounds. This and `tend` may make a system call that cannot wait. */
    void (*halt)(struct io_hooks *io_hooks);
    /* Takes back a halt that was only for a debugger's pause, just before the round's commit. */
    void (*resume)(struct io_hooks *io_hooks);
};

#endif
