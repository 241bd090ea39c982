/* A trap in a sequence, which ends that sequence or halts the program. */
#include "core/sequences/state.h"
#include "core/sequences/trace.h"

static struct fault in_whole_program(const struct sequencer *sequencer,
                                     const struct sequence *sequence, const struct fault *own)
{
    const struct program *program = sequencer->program;
    const struct sequence_image *image =
        &bridge_plan(sequencer->bridge)->images[sequence->pool->type];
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

/* Of several in one simulated instant, the same is reported whichever came first. */
static bool outranks(const struct sequencer *sequencer, const struct sequence *sequence,
                     const struct fault *fault)
{
    const struct sequence *other = sequencer->culprit;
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
    /* It stays where it is, so that nobody acts on its end. */
    sequence->trap = fault->trap;
    trace_end(sequencer->options.trace, sequence->life, fault->trap);
    if (outranks(sequencer, sequence, fault)) {
        sequencer->culprit = sequence;
        sequencer->fault = *fault;
    }
}

void faults_raise(struct sequencer *sequencer)
{
    const struct fault whole = in_whole_program(sequencer, sequencer->culprit, &sequencer->fault);
    bridge_raise(sequencer->bridge, &whole);
    sequencer_halt(sequencer);
}
