/* The callbacks through which field I/O takes part in a program's rounds. One set serves all the
 * resources.
 *
 * They run on the scan path, so they must not allocate, format, log or wait. They change program
 * memory only through scheduler_put. Whenever one is given a scheduler, the shared globals in that
 * scheduler's memory are current. */
#ifndef PLCVM_SCHEDULER_IO_HOOKS_H
#define PLCVM_SCHEDULER_IO_HOOKS_H

#include <stdbool.h>
#include <stdint.h>

struct scheduler;

struct io_hooks {
    /* Copies the inputs into memory, before the SINGLE inputs are sampled. Returns NULL, or the
     * name of what has failed, which faults the resource. The name must outlive the fault. */
    const char *(*latch)(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource);
    /* Publishes the outputs after a round without a trap, even if no task was ready. */
    void (*commit)(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource,
                   bool has_run, int64_t program_time);
    /* These two do I/O work that cannot wait for a round. They are called between rounds, while the
     * program is halted, and during a debugger's pause. */
    bool (*needs_poll)(struct io_hooks *io_hooks, uint32_t resource, bool is_running);
    void (*poll_io)(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource);
    /* Called during a start, before any resource begins. `schedulers` has one entry for each
     * resource, or is NULL if initialisation failed. */
    void (*start)(struct io_hooks *io_hooks, struct scheduler *const schedulers[]);
    /* Called when a resource stops running rounds, to make the outputs safe. This and `poll_io` may
     * make a system call that does not block. */
    void (*halt)(struct io_hooks *io_hooks);
    /* Makes only the outputs of some resources safe, while the others run on. `resources` has a bit
     * for each. This too may make a system call that does not block. */
    void (*halt_resources)(struct io_hooks *io_hooks, uint32_t resources);
    /* Called when those have been restarted, and no resource is in a round. Their outputs stay safe
     * until they have run a task. */
    void (*restart_resources)(struct io_hooks *io_hooks, uint32_t resources);
    /* Undoes a halt that was only for a debugger's pause, just before the round's commit. */
    void (*resume)(struct io_hooks *io_hooks);
    /* Brings what `latch` uses into the caches, and changes nothing. It may be NULL. */
    void (*prefetch)(struct io_hooks *io_hooks, uint32_t resource);
};

#endif
