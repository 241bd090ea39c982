/* What scheduler.c, round.c and inspector.c know of a scheduler. */
#ifndef PLCVM_SCHEDULER_SCHEDULER_STATE_H
#define PLCVM_SCHEDULER_SCHEDULER_STATE_H

#include "core/scheduler/inspector.h"
#include "core/scheduler/readiness.h"
#include "core/scheduler/watchdog.h"

struct task_state {
    struct task_timing timing; /* first, so that a ready timing leads back to its task */
    uint32_t first_instance;   /* a chain through `next_instance`, ended by PROGRAM_NONE */
    bool overran;              /* its last scan ended late, and that has been counted */
    struct task_stats stats;
};

struct scheduler {
    const struct program *program;
    uint32_t resource;
    struct scheduler_options options;
    struct vm *vm;
    struct io_hooks *io_hooks;       /* or NULL */
    struct record_hook *record_hook; /* or NULL */
    struct probe *probe;             /* or NULL */
    _Atomic(enum scheduler_state) state;
    struct fault fault;

    struct task_state *tasks; /* one for each of the program's */
    uint32_t *next_instance;
    struct task_timing **enabled; /* this resource's, by priority */
    uint32_t enabled_count;
    struct task_timing **ready;
    struct task_timing **spare;

    uint64_t start_count;
    int64_t epoch;
    int64_t telemetry_epoch;
    int64_t next_due;
    int64_t program_time;

    /* Of the call that is running. */
    struct watchdog *watchdog;
    uint32_t instance;
    uint64_t call_count;

    /* Unused without a hold. */
    _Atomic(struct inspector *) offered_inspector;
    struct inspector *inspector;
    uint64_t statement_count; /* of this round */
    int64_t paused_ns;        /* as much of the hold's total as the epoch allows for */
    bool is_interrupted;      /* this round has been paused */
    bool is_rejoining;        /* it has run no task since a hold, whose end it learns late */
    bool has_floor;
    bool has_halted_io;
};

/* round.c. Initialisation runs code as a round does. `instance` may be PROGRAM_NONE, and a call
 * returns false after a fault. */
void round_set_state(struct scheduler *scheduler, enum scheduler_state state);
struct watchdog round_arm_watchdog(const struct scheduler *scheduler, int64_t limit_ns);
bool round_call(struct scheduler *scheduler, struct watchdog *watchdog, uint32_t function,
                uint32_t instance);

/* inspector.c. For a scheduler with a hold, and with the exchange entered. The first returns false
 * if no round may begin now. */
bool inspector_admit_round(struct scheduler *scheduler);
void inspector_end_tasks(struct scheduler *scheduler);
void inspector_end_round(struct scheduler *scheduler);

/* Moves the epoch by the holds that have ended since it last did. */
void inspector_allow_for_pauses(struct scheduler *scheduler);

#endif
