#include "platform/os/priority_lock.h"

#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/time_text.h"
#include "platform/os/wall_clock.h"

struct priority_lock {
    struct lock lock; /* first, so that a pointer to it can be cast to this struct */
    pthread_mutex_t mutex;
};

static pthread_mutex_t *mutex_of(struct lock *lock)
{
    return &((struct priority_lock *)lock)->mutex;
}

static void acquire(struct lock *lock)
{
    const int failure = pthread_mutex_lock(mutex_of(lock));
    assert(failure == 0);
    (void)failure;
}

static void release(struct lock *lock)
{
    pthread_mutex_unlock(mutex_of(lock));
}

bool priority_lock_try(struct lock *lock)
{
    return pthread_mutex_trylock(mutex_of(lock)) == 0;
}

/* Before Linux 5.14, a wait for a priority-inheriting mutex can be timed only on the wall clock. */
bool priority_lock_wait(struct lock *lock, int64_t timeout_ns)
{
    const int64_t ns = wall_clock_now() + timeout_ns;
    const struct timespec deadline = {.tv_sec = (time_t)(ns / NS_PER_SECOND),
                                      .tv_nsec = (long)(ns % NS_PER_SECOND)};
    return pthread_mutex_timedlock(mutex_of(lock), &deadline) == 0;
}

/* Returns an errno value. */
static int initialise(pthread_mutex_t *mutex)
{
    pthread_mutexattr_t attributes;
    int failure = pthread_mutexattr_init(&attributes);
    if (failure != 0)
        return failure;
    failure = pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
    if (failure == 0)
        failure = pthread_mutex_init(mutex, &attributes);
    pthread_mutexattr_destroy(&attributes);
    return failure;
}

struct lock *priority_lock_create(struct error *error)
{
    struct priority_lock *lock = malloc(sizeof *lock);
    const int failure = lock ? initialise(&lock->mutex) : ENOMEM;
    if (failure != 0) {
        free(lock);
        error_format_errno(error, NULL, failure, "cannot create a priority-inheriting lock");
        return NULL;
    }
    lock->lock = (struct lock){acquire, release};
    return &lock->lock;
}

void priority_lock_destroy(struct lock *lock)
{
    if (lock)
        pthread_mutex_destroy(mutex_of(lock));
    free(lock);
}
