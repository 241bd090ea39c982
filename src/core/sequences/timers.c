/* A binary heap of the sequences that have a deadline. Positions count from 1. */
#include "core/sequences/sequencer_state.h"

static bool is_sooner(const struct sequence *a, const struct sequence *b)
{
    if (a->request.deadline != b->request.deadline)
        return a->request.deadline < b->request.deadline;
    return a->timer_order < b->timer_order;
}

static void put(struct sequencer *sequencer, struct sequence *sequence, uint32_t position)
{
    sequencer->timers[position] = sequence;
    sequence->timer = position;
}

/* Puts a sequence in the vacant `position`, and sifts it up or down until the heap is in order. */
static void sift(struct sequencer *sequencer, struct sequence *sequence, uint32_t position)
{
    struct sequence **heap = sequencer->timers;
    for (; position > 1 && is_sooner(sequence, heap[position / 2]); position /= 2)
        put(sequencer, heap[position / 2], position);
    for (uint32_t child = 2 * position; child <= sequencer->timer_count; child = 2 * position) {
        child += child < sequencer->timer_count && is_sooner(heap[child + 1], heap[child]);
        if (!is_sooner(heap[child], sequence))
            break;
        put(sequencer, heap[child], position);
        position = child;
    }
    put(sequencer, sequence, position);
}

void timers_add(struct sequencer *sequencer, struct sequence *sequence)
{
    sequence->timer_order = sequencer->timer_order++;
    sift(sequencer, sequence, ++sequencer->timer_count);
}

void timers_cancel(struct sequencer *sequencer, struct sequence *sequence)
{
    if (sequence->timer == 0)
        return;
    struct sequence *last = sequencer->timers[sequencer->timer_count--];
    if (last != sequence)
        sift(sequencer, last, sequence->timer);
    sequence->timer = 0;
}

int64_t timers_earliest(const struct sequencer *sequencer)
{
    return sequencer->timer_count > 0 ? sequencer->timers[1]->request.deadline : SEQUENCER_NEVER;
}
