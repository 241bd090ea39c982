/* The sequences of a program that runs in the foreground. In real time their reactor has a thread
 * of its own; in simulated time it takes turns with the scan. */
#ifndef PLCVM_PLCVM_RUN_SEQUENCES_H
#define PLCVM_PLCVM_RUN_SEQUENCES_H

#include <stdio.h>

#include "base/clock.h"
#include "core/scheduler/bridge.h"
#include "model/symbols/symbols.h"
#include "tools/plcvm/options.h"

struct run_sequences;

/* The program has sequences. `simulated` is NULL in real time. */
struct run_sequences *run_sequences_open(const struct program *program,
                                         const struct options *options,
                                         struct manual_clock *simulated, struct error *error);
void run_sequences_close(struct run_sequences *sequences);

/* All that follow accept NULL, for a program without sequences. */

struct bridge *run_sequences_bridge(const struct run_sequences *sequences);

/* After each round. In simulated time they now do all that they can. */
void run_sequences_settle(struct run_sequences *sequences, bool task_ran);

/* In simulated time: runs their next instant, if that comes before `limit`. */
bool run_sequences_advance(struct run_sequences *sequences, int64_t limit);

/* Whether none of them will run again unless the scan does. */
bool run_sequences_are_dormant(const struct run_sequences *sequences);

/* Ends them, and waits for what they have asked to be written. Then the next two may be called. */
void run_sequences_finish(struct run_sequences *sequences);

/* Writes "name.variable: value" for each sequence that the configuration names. */
bool run_sequences_dump(const struct run_sequences *sequences, FILE *out);

/* The caller checks the stream. */
bool run_sequences_write_trace(const struct run_sequences *sequences, FILE *out,
                               struct error *error);

#endif
