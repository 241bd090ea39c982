/* Drives sequences in simulated time, between the rounds of the scan. */
#ifndef PLCVM_SEQUENCES_SIMULATION_H
#define PLCVM_SEQUENCES_SIMULATION_H

#include "base/clock.h"
#include "core/sequences/sequencer.h"

struct simulation {
    struct sequencer *sequencer;
    struct manual_clock *clock;
    /* Waits until a worker or a file operation may have finished. NULL if those are all done
     * inline. */
    void (*wait)(void *context);
    void *context;
};

/* Lets the sequences do all that they can at the present instant. Call it after each round. */
void simulation_settle(const struct simulation *simulation);

/* If the sequences next have work before `limit`, moves the clock to that time, settles them, and
 * returns true. */
bool simulation_advance(const struct simulation *simulation, int64_t limit);

/* Whether no sequence will run again unless a task acts. This does not use the clock. */
bool simulation_is_dormant(const struct simulation *simulation);

#endif
