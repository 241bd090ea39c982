/* Queues of sequences. A sequence is in one at most, and can leave it from any position. */
#include "core/sequences/sequencer_state.h"

static void insert(struct sequence_queue *queue, struct sequence *sequence,
                   struct sequence *previous, struct sequence *next)
{
    sequence->queue = queue;
    sequence->previous = previous;
    sequence->next = next;
    *(previous ? &previous->next : &queue->first) = sequence;
    *(next ? &next->previous : &queue->last) = sequence;
}

void queue_append(struct sequence_queue *queue, struct sequence *sequence)
{
    insert(queue, sequence, queue->last, NULL);
}

void queue_prepend(struct sequence_queue *queue, struct sequence *sequence)
{
    insert(queue, sequence, NULL, queue->first);
}

void queue_leave(struct sequence *sequence)
{
    struct sequence_queue *queue = sequence->queue;
    if (!queue)
        return;
    *(sequence->previous ? &sequence->previous->next : &queue->first) = sequence->next;
    *(sequence->next ? &sequence->next->previous : &queue->last) = sequence->previous;
    sequence->queue = NULL;
}
