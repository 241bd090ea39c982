/* Runs a replay under a debugger: it stops at breakpoints and faults, steps, and goes backwards. */
#ifndef PLCVM_DEBUG_REPLAY_DEBUGGER_H
#define PLCVM_DEBUG_REPLAY_DEBUGGER_H

#include "core/debug/stop.h"
#include "core/recording/replay.h"

struct replay_debugger_options {
    struct clock *watchdog_clock; /* as for a replay */
    int64_t watchdog_ns;

    void *context;
    /* Called repeatedly while the replay is stopped inside a scan. It may call any function below
     * except replay_debugger_advance and replay_debugger_destroy. If it returns false, the replay
     * never moves again. */
    bool (*while_stopped)(void *context);
    /* Called when the replay comes to another program, which has no breakpoints yet. May be
     * NULL. */
    void (*on_program)(void *context, const struct program *program,
                       struct breakpoints *breakpoints);
};

enum replay_debugger_rewind {
    /* Goes back to the same statement in the task's previous scan or, if that did not run it, to
     * that scan's first statement. From a fault, it goes to just before the fault. */
    REPLAY_DEBUGGER_ONE_SCAN,
    REPLAY_DEBUGGER_TO_BREAKPOINT, /* to the last breakpoint, or else to the beginning */
};

struct replay_debugger;

/* The recording must outlive the debugger, which starts out moving forwards. */
struct replay_debugger *replay_debugger_create(const struct recording *recording,
                                               const struct replay_debugger_options *options,
                                               struct error *error);
void replay_debugger_destroy(struct replay_debugger *debugger);

/* Runs one scan, or carries out a request to go back. The debugger must be moving. */
bool replay_debugger_advance(struct replay_debugger *debugger, struct error *error);
bool replay_debugger_is_moving(const struct replay_debugger *debugger);

/* Returns where the replay is stopped, or NULL if it is not. `number` is different for each
 * stop. */
const struct stop *replay_debugger_stop(const struct replay_debugger *debugger, uint64_t *number);

void replay_debugger_pause(struct replay_debugger *debugger);
/* These two may be called only while the replay is stopped. */
void replay_debugger_resume(struct replay_debugger *debugger, enum stepping_kind kind);
void replay_debugger_go_back(struct replay_debugger *debugger,
                             enum replay_debugger_rewind rewind_kind);

const struct replay *replay_debugger_replay(const struct replay_debugger *debugger);
struct breakpoints *replay_debugger_breakpoints(const struct replay_debugger *debugger);
struct variable_reader *replay_debugger_reader(struct replay_debugger *debugger);

#endif
