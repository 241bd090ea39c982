/* Drives sequences in simulated time, between the rounds of the scan. */
#ifndef PLCVM_SEQUENCES_SIMULATION_H
#define PLCVM_SEQUENCES_SIMULATION_H

#include "base/clock.h"
#include "core/sequences/sequencer.h"

struct simulation {
    struct sequencer *sequencer;
    struct manual_clock *clock;
    /* Returns once a worker or a file may have finished. NULL if all is done on the spot. */
    void (*wait)(void *context);
    void *context;
};

/* Lets the sequences do all that they can at the present instant. Call it after each round. */
void simulation_settle(const struct simulation *simulation);

/* Moves the clock to the sequences' next instant and settles it, if that comes before `limit`. */
bool simulation_advance(const struct simulation *simulation, int64_t limit);

/* Whether no sequence will run again unless the scan does. This needs no clock. */
bool simulation_is_dormant(const struct simulation *simulation);

#endif
