/* A replay under a debugger: it stops at breakpoints and faults, steps, and goes back. */
#ifndef PLCVM_DEBUG_REPLAY_DEBUGGER_H
#define PLCVM_DEBUG_REPLAY_DEBUGGER_H

#include "core/debug/stop.h"
#include "core/recording/replay.h"

struct replay_debugger_options {
    struct clock *watchdog_clock; /* as for a replay */
    int64_t watchdog_ns;

    void *context;
    /* Called again and again while the tour stands inside a scan, and may use all that follows but
     * replay_debugger_advance and replay_debugger_destroy. After false, the tour does not move
     * again. */
    bool (*linger)(void *context);
    /* The tour has come to another program, which has no breakpoints yet. May be NULL. */
    void (*on_program)(void *context, const struct program *program,
                       struct breakpoints *breakpoints);
};

enum replay_debugger_retreat {
    /* To the same statement in the task's scan before, or else to that scan's first. From a fault,
     * to just before it. */
    REPLAY_DEBUGGER_ONE_SCAN,
    REPLAY_DEBUGGER_TO_BREAKPOINT, /* or else to the beginning */
};

struct replay_debugger;

/* The recording outlives the tour, which starts out moving. */
struct replay_debugger *replay_debugger_create(const struct recording *recording,
                                               const struct replay_debugger_options *options,
                                               struct error *error);
void replay_debugger_destroy(struct replay_debugger *replay_debugger);

/* For a tour that is moving: runs one scan, or goes all the way back. */
bool replay_debugger_advance(struct replay_debugger *replay_debugger, struct error *error);
bool replay_debugger_is_moving(const struct replay_debugger *replay_debugger);

/* Where it stands, or NULL. `number` tells one stop from the next. */
const struct stop *replay_debugger_stop(const struct replay_debugger *replay_debugger,
                                        uint64_t *number);

void replay_debugger_pause(struct replay_debugger *replay_debugger);
/* These two are for a tour that stands. */
void replay_debugger_resume(struct replay_debugger *replay_debugger, enum stride_kind kind);
void replay_debugger_go_back(struct replay_debugger *replay_debugger,
                             enum replay_debugger_retreat retreat);

const struct replay *replay_debugger_replay(const struct replay_debugger *replay_debugger);
struct breakpoints *replay_debugger_breakpoints(const struct replay_debugger *replay_debugger);
struct reader *replay_debugger_reader(struct replay_debugger *replay_debugger);

#endif
