/* Handles a trap in a sequence, which either ends that sequence or halts the program. */
#include "core/sequences/sequencer_state.h"
#include "core/sequences/trace.h"

static struct fault in_whole_program(const struct sequencer *sequencer,
                                     const struct sequence *sequence, const struct fault *own)
{
    const struct program *program = sequencer->program;
    const struct sequence_image *image =
        &sequence_bridge_plan(sequencer->bridge)->images[sequence->pool->type];
    const uint32_t index = sequence_index(sequencer, sequence);
    struct fault fault = {
        .trap = own->trap,
        .task = PROGRAM_NONE,
        .instance = PROGRAM_NONE,
        .sequence = index < program->starts.count
                        ? program->starts.items[index].name
                        : program->sequences.items[sequence->pool->type].name,
        .value = own->value,
        .depth = own->depth,
    };
    for (uint32_t i = 0; i < own->depth; i++)
        fault.chain[i] = image->origins.items[own->chain[i]];
    return fault;
}

/* Whether this fault is to be reported in place of the one already noted. The order is fixed, so
 * that among several faults in one simulated instant the same is reported, whichever came first. */
static bool takes_precedence(const struct sequencer *sequencer, const struct sequence *sequence,
                             const struct fault *fault)
{
    const struct sequence *other = sequencer->faulted;
    if (!other || sequence->family != other->family)
        return !other || sequence->family < other->family;
    if (sequence->pool != other->pool)
        return sequence->pool < other->pool;
    return fault->chain[0] < sequencer->fault.chain[0];
}

void faults_handle(struct sequencer *sequencer, struct sequence *sequence,
                   const struct fault *fault, bool halts)
{
    const struct sequencer_host *host = &sequencer->options.host;
    if (!halts) {
        const struct fault whole = in_whole_program(sequencer, sequence, fault);
        if (host->report_trap)
            host->report_trap(host->context, &whole);
        family_end(sequencer, sequence, fault->trap);
        return;
    }
    /* The sequence is not ended, so that no other sequence acts on its end before the program
     * halts. */
    sequence->trap = fault->trap;
    trace_end(sequencer->options.trace, sequence->trace_id, fault->trap);
    if (takes_precedence(sequencer, sequence, fault)) {
        sequencer->faulted = sequence;
        sequencer->fault = *fault;
    }
}

void faults_raise(struct sequencer *sequencer)
{
    const struct fault whole = in_whole_program(sequencer, sequencer->faulted, &sequencer->fault);
    sequence_bridge_raise(sequencer->bridge, &whole);
    sequencer_halt(sequencer);
}
