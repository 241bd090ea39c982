#include "core/sequences/simulation.h"

void simulation_settle(const struct simulation *simulation)
{
    for (;;) {
        sequencer_step(simulation->sequencer, simulation->clock->now);
        if (sequencer_is_settled(simulation->sequencer))
            return;
        if (simulation->wait)
            simulation->wait(simulation->context);
    }
}

bool simulation_advance(const struct simulation *simulation, int64_t limit)
{
    const int64_t due = sequencer_next_due(simulation->sequencer);
    if (due >= limit)
        return false;
    simulation->clock->clock.sleep_until(&simulation->clock->clock, due);
    simulation_settle(simulation);
    return true;
}

bool simulation_is_dormant(const struct simulation *simulation)
{
    const struct sequencer *sequencer = simulation->sequencer;
    return sequencer_is_running(sequencer) && sequencer_is_settled(sequencer) &&
           sequencer_next_due(sequencer) == SEQUENCER_NEVER;
}
