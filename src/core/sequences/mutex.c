/* Mutexes for sequences. Workers lock and unlock them with atomic operations, without the reactor.
 *
 * Unlocking hands the mutex to its oldest waiter. That sequence may still be RUNNING, if its worker
 * has not returned or the reactor has not noticed yet. So the unlocking worker sets it to RESUMED
 * whatever its state, the reactor suspends it only if it is RUNNING, and whichever of the two comes
 * second makes it ready. */
#include "core/sequences/sequencer_state.h"

bool mutex_lock_or_wait(struct sequence_mutex *mutex, struct sequence *sequence)
{
    void *newest = mutex->arrivals;
    for (;;) {
        sequence->next_woken = newest == mutex ? NULL : newest;
        if (atomic_compare_exchange_weak(&mutex->arrivals, &newest,
                                         newest ? (void *)sequence : (void *)mutex))
            return newest == NULL;
    }
}

void mutex_note_held(struct sequence_mutex *mutex, struct sequence *sequence)
{
    mutex->owner = sequence;
    mutex->next_held = sequence->held;
    sequence->held = mutex;
}

static struct sequence *reversed(struct sequence *stack)
{
    struct sequence *oldest = NULL;
    while (stack) {
        struct sequence *next = stack->next_woken;
        stack->next_woken = oldest;
        oldest = stack;
        stack = next;
    }
    return oldest;
}

static void wake(struct sequencer *sequencer, struct sequence *sequence)
{
    if (atomic_exchange(&sequence->state, SEQUENCE_RESUMED) != SEQUENCE_SUSPENDED)
        return;
    struct sequence *newest = sequencer->woken;
    do
        sequence->next_woken = newest;
    while (!atomic_compare_exchange_weak(&sequencer->woken, &newest, sequence));
    if (sequencer->options.host.wake)
        sequencer->options.host.wake(sequencer->options.host.context);
}

static void release(struct sequencer *sequencer, struct sequence_mutex *mutex)
{
    mutex->owner = NULL;
    if (!mutex->waiters) {
        void *nobody = mutex;
        if (atomic_compare_exchange_strong(&mutex->arrivals, &nobody, NULL))
            return;
        mutex->waiters = reversed(atomic_exchange(&mutex->arrivals, mutex));
    }
    struct sequence *next_owner = mutex->waiters;
    if (next_owner) {
        mutex->waiters = next_owner->next_woken;
        wake(sequencer, next_owner);
    }
}

bool mutex_unlock(struct sequencer *sequencer, struct sequence_mutex *mutex,
                  struct sequence *sequence)
{
    struct sequence_mutex **place = &sequence->held;
    while (*place && *place != mutex)
        place = &(*place)->next_held;
    if (!*place)
        return false;
    *place = (*place)->next_held;
    release(sequencer, mutex);
    return true;
}

void mutex_unlock_all(struct sequencer *sequencer, struct sequence *sequence)
{
    while (sequence->held)
        mutex_unlock(sequencer, sequence->held, sequence);
}

bool mutex_try_suspend(struct sequence *sequence)
{
    enum sequence_state running = SEQUENCE_RUNNING;
    return atomic_compare_exchange_strong(&sequence->state, &running, SEQUENCE_SUSPENDED);
}

void mutex_drain_woken(struct sequencer *sequencer)
{
    for (struct sequence *sequence = reversed(atomic_exchange(&sequencer->woken, NULL)); sequence;
         sequence = sequence->next_woken)
        ready_resume(sequencer, sequence, 1);
}
