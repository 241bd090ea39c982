/* Mutexes, which workers lock and unlock without the reactor and without a lock.
 *
 * Unlocking hands the mutex to its oldest waiter. That one may still be RUNNING, since its worker
 * has yet to return or the reactor to notice. So the waker sets RESUMED whatever the state, the
 * reactor suspends only what is RUNNING, and whichever comes second makes the sequence ready. */
#include "core/sequences/state.h"

bool mutex_lock_or_wait(struct mutex *mutex, struct sequence *sequence)
{
    void *newest = mutex->arrivals;
    for (;;) {
        sequence->next_woken = newest == mutex ? NULL : newest;
        if (atomic_compare_exchange_weak(&mutex->arrivals, &newest,
                                         newest ? (void *)sequence : (void *)mutex))
            return newest == NULL;
    }
}

void mutex_note_held(struct mutex *mutex, struct sequence *sequence)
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
    struct sequence *newest = sequencer->injector;
    do
        sequence->next_woken = newest;
    while (!atomic_compare_exchange_weak(&sequencer->injector, &newest, sequence));
    if (sequencer->options.host.wake)
        sequencer->options.host.wake(sequencer->options.host.context);
}

static void release(struct sequencer *sequencer, struct mutex *mutex)
{
    mutex->owner = NULL;
    if (!mutex->waiters) {
        void *nobody = mutex;
        if (atomic_compare_exchange_strong(&mutex->arrivals, &nobody, NULL))
            return;
        mutex->waiters = reversed(atomic_exchange(&mutex->arrivals, mutex));
    }
    struct sequence *heir = mutex->waiters;
    if (heir) {
        mutex->waiters = heir->next_woken;
        wake(sequencer, heir);
    }
}

bool mutex_unlock(struct sequencer *sequencer, struct mutex *mutex, struct sequence *sequence)
{
    struct mutex **place = &sequence->held;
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

void mutex_drain_injector(struct sequencer *sequencer)
{
    for (struct sequence *sequence = reversed(atomic_exchange(&sequencer->injector, NULL));
         sequence; sequence = sequence->next_woken)
        ready_resume(sequencer, sequence, 1);
}
