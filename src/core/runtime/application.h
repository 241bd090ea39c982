/* An application is a loaded program with all that is needed to run it: a scheduler and a memory
 * for each resource, the exchange of shared globals, and the last good values of the retained
 * variables.
 *
 * Its creator owns it until a runtime takes it over. From then on, unless a function here says
 * otherwise, one that changes anything may be called only by a dispatch thread while no resource is
 * in a round. */
#ifndef PLCVM_RUNTIME_APPLICATION_H
#define PLCVM_RUNTIME_APPLICATION_H

#include "core/runtime/attachment.h"
#include "core/runtime/isolation.h"
#include "core/runtime/retained.h"
#include "core/scheduler/scheduler.h"

struct application {
    const struct program *program;
    struct scheduler *schedulers[PROGRAM_MAX_RESOURCES];
    uint8_t *memories[PROGRAM_MAX_RESOURCES];
    struct exchange *exchange; /* NULL for a program of one resource */
    /* See model/analysis/priority_levels.h. Without preemption, all resources have rank 0. */
    uint32_t ranks[PROGRAM_MAX_RESOURCES];
    bool is_spare[PROGRAM_MAX_RESOURCES];
    uint8_t by_urgency[PROGRAM_MAX_RESOURCES];
    struct sequence_bridge *bridge;  /* NULL for a program without sequences */
    struct debug_pause *debug_pause; /* NULL unless it may be debugged */
    struct attachment *attachments[ATTACHMENT_KIND_COUNT]; /* any may be NULL */

    struct isolation isolation;

    struct retained retained;
    /* Set unless capturing the retained values after every round would take too much of the
     * shortest task interval. */
    bool retains_every_round;
    /* Set once a start has filled memory, which is then newer than `retained` unless there is a
     * fault. */
    bool has_started;
};

/* The program must be verified and outlive the application. The options' `exchange` is ignored. */
struct application *application_create(const struct program *program,
                                       const struct scheduler_options *options,
                                       struct error *error);
void application_destroy(struct application *application);

/* Lets some resources halt alone; `wanted` is as for isolation_init. It must be called before
 * anything is attached. With sequences, the conditions of bridge_leave_out must hold. */
bool application_isolate(struct application *application, uint32_t wanted, struct error *error);

/* Returns the fault of the first resource that has one, or NULL. */
const struct fault *application_fault(const struct application *application);

/* Gives every variable its initial value, the retained ones too. Returns false after a trap. */
bool application_prepare(struct application *application);

/* Initialises every resource and restores the retained values, so that each is ready to begin.
 * Returns false after a trap, or if the retained values are RETAINED_WITHHELD. */
bool application_start(struct application *application, enum start_mode mode);

/* Marks the levels of a resource as halted alone, and makes their outputs safe. Any dispatch thread
 * may call this at any time. Each level must then be given to scheduler_stop_alone. Returns whether
 * any other level is left to run. */
bool application_halt_alone(struct application *application, uint32_t levels);

/* Returns the scheduler of a level that is running, or NULL. */
struct scheduler *application_find_running(const struct application *application);

/* Makes a warm start of the levels of one resource that halts alone, while some resource runs.
 * `wakes` gives the time at which each level's thread next wakes. If the initialisation traps, the
 * resource stays halted. */
void application_restart_alone(struct application *application, uint32_t levels,
                               const int64_t wakes[PROGRAM_MAX_RESOURCES]);

/* Replaces the retained variables of each level that has faulted with their last good values. */
void application_restore_faulted(struct application *application, int64_t program_time);

/* Applies the writes that drivers have acknowledged but no round has taken, so that they are among
 * the retained values. It is called once the dispatch threads and the drivers have ended. */
void application_take_last_writes(struct application *application);

/* Captures a resource's retained values, if the round did not trap and `retains_every_round` is
 * set. The resource's own thread calls this after each round. */
void application_end_round(struct application *application, uint32_t resource);

/* Makes a write from outside the retained value at once. The write has been acknowledged, so a
 * round that traps later must not undo it. The resource's own thread calls this after it has
 * changed `bits` in memory. It must have entered the exchange, and the retained values must not be
 * reserved. */
void application_keep_write(struct application *application, uint32_t resource,
                            struct bit_range bits);

/* Brings the retained values up to date, except for variables that are forced. After a fault they
 * are those of each resource's last good round or, without `retains_every_round`, stay as the last
 * call left them. If a resource has halted alone, that holds only for its own variables. */
void application_retain(struct application *application);

/* Prevents all further changes to the retained values, so that the runtime's owner can save them
 * although a scan does not end. Returns whether they come from finished rounds and are consistent
 * with each other. */
bool application_seal_retained(struct application *application);

/* Makes the shared globals current in every resource's memory. */
void application_refresh_shared(struct application *application);

/* Copies values from the memories `from` into this program's, by a migration plan whose target is
 * this program. */
void application_migrate_from(struct application *application, const struct migrate_plan *plan,
                              uint8_t *const from[], struct migrate_outcome *outcome);

#endif
