/* Runs one resource's tasks, round by round. It never sleeps: its owner does, between rounds.
 *
 *   READY --begin--> RUNNING --stop--> STOPPED       initialising leads from any state to READY,
 *                            --trap--> FAULTED       or to FAULTED if it traps
 *
 * One thread drives a scheduler. Others may call scheduler_state and scheduler_stats. */
#ifndef PLCVM_SCHEDULER_SCHEDULER_H
#define PLCVM_SCHEDULER_SCHEDULER_H

#include "base/clock.h"
#include "base/error.h"
#include "core/scheduler/exchange.h"
#include "core/scheduler/io_hooks.h"
#include "core/scheduler/task_stats.h"
#include "model/explain/fault.h"
#include "model/program/program.h"

#define SCHEDULER_NEVER INT64_MAX

enum scheduler_state {
    SCHEDULER_READY,
    SCHEDULER_RUNNING,
    SCHEDULER_STOPPED,
    SCHEDULER_FAULTED,
};

/* Times are on the telemetry clock. */
struct scan_record {
    uint32_t task;
    int64_t start_ns;
    int64_t end_ns;
    uint64_t skipped_slots; /* just before this scan */
    bool trapped;
};

/* Called on the scan path after each scan of a task, so it must not wait. */
typedef void scan_observer(void *context, const struct scan_record *scan);

struct scheduler_options {
    struct clock *clock;     /* decides what is due, and is the program's time */
    struct clock *telemetry; /* measures, and times the watchdog; may be the same clock */
    int64_t watchdog_ns;     /* for tasks that set none; 0 for no limit */
    bool fault_on_overrun;
    scan_observer *observer; /* or NULL */
    void *observer_context;
    struct exchange *exchange; /* the same for all of a program's resources; or NULL */
    struct bridge *bridge;     /* likewise; NULL for a program without sequences */
    struct debug_pause
        *debug_pause; /* likewise; NULL unless it may be debugged. See core/scheduler/inspector.h */
};

struct debug_pause;
struct native_code;
struct probe;
struct scheduler;
struct record_hook;

/* The program is verified and outlives the scheduler. Nothing allocates after this. */
struct scheduler *scheduler_create(const struct program *program, uint32_t resource,
                                   const struct scheduler_options *options, struct error *error);
void scheduler_destroy(struct scheduler *scheduler);

/* Before the first start. The port outlives the scheduler. */
void scheduler_connect(struct scheduler *scheduler, struct io_hooks *io_hooks);
struct io_hooks *scheduler_io_hooks(const struct scheduler *scheduler);

/* Before the first start. The witness is there for as long as the scheduler is used. */
void scheduler_set_record_hook(struct scheduler *scheduler, struct record_hook *record_hook);

/* Likewise. */
void scheduler_attach_probe(struct scheduler *scheduler, struct probe *probe);

/* Initialises every variable, and clears the statistics and the fault. Returns the new state.
 * All the resources of an exchange stop, then all are initialised, and only then does any begin. */
enum scheduler_state scheduler_initialise(struct scheduler *scheduler);

/* For a READY scheduler whose memory was changed: a SINGLE input that is TRUE now is no edge. */
void scheduler_sample_singles(struct scheduler *scheduler);

/* Lays the grid, with slot 0 of every task due at `epoch`: a moment ago, or now if telemetry has a
 * clock of its own. Changes only READY. */
void scheduler_begin(struct scheduler *scheduler, int64_t epoch);

/* Initialises and begins at once, for a resource on its own. Returns the new state. */
enum scheduler_state scheduler_start(struct scheduler *scheduler);

/* In place of scheduler_begin: goes on with the epoch and time of the same resource in the previous
 * program. Each task is first due at its grid point from `first_due` on, unless it then inherits.
 */
void scheduler_take_over(struct scheduler *scheduler, const struct scheduler *previous,
                         int64_t first_due);

/* Gives a task the statistics, phase and SINGLE state that it had in the previous program. */
void scheduler_inherit_task(struct scheduler *scheduler, uint32_t task,
                            const struct scheduler *previous, uint32_t previous_task);

/* Changes only RUNNING, so that a fault stays visible. */
void scheduler_stop(struct scheduler *scheduler);

/* Takes the shared globals, latches, samples the SINGLE inputs, runs the ready tasks by priority,
 * commits and hands the globals back. Returns whether a task ran; none does unless the state is
 * RUNNING. A trap ends the round, which is not committed and whose changes to shared globals are
 * dropped, and faults the scheduler. */
bool scheduler_run_round(struct scheduler *scheduler);

/* Runs a round that a witness was told of: these tasks of its resource at that time, on memory as
 * it stands, whatever the state was. Returns false after a trap. */
bool scheduler_repeat_round(struct scheduler *scheduler, int64_t program_time,
                            const uint32_t tasks[], uint32_t count);

/* Between rounds, also when there are none: lets the port do what cannot wait for one. */
void scheduler_poll_io(struct scheduler *scheduler);

/* The one way in which anything outside changes a started program's memory: inputs, writes and
 * forces. It changes the `mask` bits of each byte; shared globals need exchange_enter first. */
void scheduler_put(struct scheduler *scheduler, uint32_t offset, const uint8_t *bytes,
                   uint32_t size, uint8_t mask);

/* The next grid point of any enabled cyclic task, or SCHEDULER_NEVER. */
int64_t scheduler_next_due(const struct scheduler *scheduler);

/* True if no task will run again unless something outside changes a SINGLE input. */
bool scheduler_is_dormant(const struct scheduler *scheduler);

enum scheduler_state scheduler_state(const struct scheduler *scheduler);
const char *scheduler_state_name(enum scheduler_state state);

/* `task` is an index in the program, of a task of this resource. */
const struct task_stats *scheduler_stats(const struct scheduler *scheduler, uint32_t task);

/* Valid while the state is FAULTED, and unchanged until the next start. */
const struct fault *scheduler_fault(const struct scheduler *scheduler);

/* Changes the engine between two rounds; see vm_use_native. */
void scheduler_use_native(struct scheduler *scheduler, const struct native_code *code);

/* For use between rounds; shared globals need exchange_enter first. */
uint8_t *scheduler_memory(struct scheduler *scheduler);

#endif
