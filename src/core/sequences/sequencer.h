/* Schedules a program's sequences. It is a state machine without threads or a clock of its own.
 *
 * One thread, the reactor, makes every call here but sequencer_execute, and so every decision. It
 * hands sequences to numbered workers, which its host may run on threads or on the spot. Sequences
 * follow the scan through the bridge: they begin afresh with each run, and end with it. */
#ifndef PLCVM_SEQUENCES_SEQUENCER_H
#define PLCVM_SEQUENCES_SEQUENCER_H

#include "core/scheduler/bridge.h"

#define SEQUENCER_NEVER INT64_MAX

enum {
    SEQUENCER_MAX_WORKERS = 64
};

enum sequence_policy {
    POLICY_COOPERATIVE,    /* a sequence keeps its worker until it has to wait, or yields */
    POLICY_ROUND_ROBIN,    /* it goes to the back after each operation or quantum */
    POLICY_PROGRESS_AWARE, /* likewise, but holders of a progress token go first */
    POLICY_COUNT
};

enum on_trap {
    ON_TRAP_FAULT, /* the program halts, as after a trap in a task */
    ON_TRAP_END,   /* only that sequence ends */
};

enum on_deadlock {
    ON_DEADLOCK_REPORT,
    ON_DEADLOCK_FAULT,
};

/* Each is ended by NULL. */
extern const char *const sequence_policy_names[];
extern const char *const on_trap_names[];
extern const char *const on_deadlock_names[];

/* Its pointers last only for the call. */
struct file_request {
    uint64_t ticket;
    enum sequence_operation operation;
    const char *name;
    const uint8_t *text; /* to write */
    uint32_t size;       /* of that, or of the room to read into */
    int64_t offset;
};

/* Any of these may be NULL. */
struct sequencer_host {
    /* Has sequencer_execute called for the worker. Without it, that happens on the spot. */
    void (*dispatch)(void *context, uint32_t worker);
    /* From a worker: another step is due. */
    void (*wake)(void *context);
    /* Leads to sequencer_complete_file. Without it, every file operation fails. */
    void (*submit_file)(void *context, const struct file_request *request);
    /* A trap that has ended one sequence. One that halts the program goes through the bridge. */
    void (*report_trap)(void *context, const struct fault *fault);
    void (*report_deadlock)(void *context, const char *who_waits);
    void *context;
};

struct sequencer_options {
    uint32_t workers;
    enum sequence_policy policy;
    /* Time stands still until all are settled, and each has a fixed budget of fuel per instant. */
    bool is_simulated;
    enum on_trap on_trap;
    enum on_deadlock on_deadlock;
    struct trace *trace; /* or NULL */
    struct sequencer_host host;
};

struct sequencer;

/* The bridge outlives the sequencer. Nothing but a trace allocates after this. */
struct sequencer *sequencer_create(struct bridge *bridge, const struct sequencer_options *options,
                                   struct error *error);
/* No worker is executing. */
void sequencer_destroy(struct sequencer *sequencer);

/* One turn of the reactor. `now` is on the scheduling clock. */
void sequencer_step(struct sequencer *sequencer, int64_t now);

/* On any thread: runs the sequence of that worker until it waits, ends or is preempted. */
void sequencer_execute(struct sequencer *sequencer, uint32_t number);

/* `text` holds the `answer` bytes that were read, if any. A step is due afterwards. */
void sequencer_complete_file(struct sequencer *sequencer, uint64_t ticket, int64_t answer,
                             const uint8_t *text);

/* Whether, after a step, only time or the scan can make anything happen. */
bool sequencer_is_settled(const struct sequencer *sequencer);

/* When time next can, on the scheduling clock; or SEQUENCER_NEVER. */
int64_t sequencer_next_due(const struct sequencer *sequencer);

bool sequencer_is_running(const struct sequencer *sequencer);

/* While held, as under a debugger, nothing is dispatched and the sequences' time stands still. */
void sequencer_hold(struct sequencer *sequencer, bool held, int64_t now);

/* Ends this run's sequences. Returns whether all workers are back, which takes each at most a
 * slice of fuel; until then, call it again. */
bool sequencer_quiesce(struct sequencer *sequencer);

/* Carries on under the bridge of a plan that matches, once the scan has left the old one. */
void sequencer_rebind(struct sequencer *sequencer, struct bridge *bridge);

/* Steps look for deadlocks ten times a second. This looks now. */
void sequencer_find_deadlocks(struct sequencer *sequencer);

#endif
