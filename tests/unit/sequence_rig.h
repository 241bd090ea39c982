/* Runs a text's tasks and sequences on a manual clock. */
#ifndef PLCVM_TESTS_SEQUENCE_RIG_H
#define PLCVM_TESTS_SEQUENCE_RIG_H

#include "core/sequences/simulation.h"
#include "core/sequences/status.h"
#include "st_program.h"

/* A test initialises this as {.options = ...}. Unless it gives a host of its own, a dispatched
 * worker runs only when the rig runs it: in a simulation in an order that `seed` decides, and
 * otherwise in sequence_rig_work. */
struct sequence_rig {
    struct sequencer_options options;
    uint64_t seed;
    bool has_no_trace; /* as in the daemon; a trace cannot follow an online change */
    struct sequencer *(*make_sequencer)(struct sequence_rig *rig); /* or NULL */

    struct st_program st;
    struct sequence_bridge *bridge;
    struct simulation simulation;
    bool is_dispatched[SEQUENCER_MAX_WORKERS];
    char reports[2048]; /* of traps and deadlocks, one to a line */
};

/* Compiles the text, with a 1 ms task for its PROGRAM main if it has one, and these starts. */
void sequence_rig_compile(struct sequence_rig *rig, const char *text, const char *starts);
void sequence_rig_start(struct sequence_rig *rig);
/* Stops the run but keeps the program, so that it can be started again. */
void sequence_rig_stop(struct sequence_rig *rig);
void sequence_rig_free(struct sequence_rig *rig);

/* Makes an online change of the first resource. The sequences must be able to continue across it.
 * The new tasks run `early_rounds` rounds before the sequencer learns of the change. */
void sequence_rig_change(struct sequence_rig *rig, const char *text, const char *starts,
                         uint32_t early_rounds);

/* Runs one round, at the next millisecond. */
void sequence_rig_round(struct sequence_rig *rig);
/* Runs rounds in simulated time, with all that sequences do between and after them. */
void sequence_rig_run(struct sequence_rig *rig, uint32_t rounds);

void sequence_rig_step(struct sequence_rig *rig);
void sequence_rig_work(struct sequence_rig *rig, uint32_t worker);

struct sequence_status sequence_rig_status(const struct sequence_rig *rig, const char *name);
/* Returns an integer or BOOL variable. The name is "sequence.variable", or else that of a task's
 * variable. */
int64_t sequence_rig_value(const struct sequence_rig *rig, const char *name);
char *sequence_rig_trace(const struct sequence_rig *rig); /* for the caller to free */

#endif
