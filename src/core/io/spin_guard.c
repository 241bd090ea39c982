#include "core/io/spin_guard.h"

#include <time.h>

#include "base/time_text.h"

/* CPU time is counted, so that a driver which blocks on a slow device keeps its priority. */
#define LONGEST_SPIN_NS (10 * NS_PER_MS)

void spin_guard_arm(struct spin_guard *guard)
{
    guard->thread = pthread_self();
    atomic_store(&guard->is_armed, true);
}

/* Returns 0 if the time cannot be read. */
static int64_t cpu_time_of(pthread_t thread)
{
    clockid_t clock = 0;
    struct timespec time;
    if (pthread_getcpuclockid(thread, &clock) != 0 || clock_gettime(clock, &time) != 0)
        return 0;
    return time.tv_sec * NS_PER_SECOND + time.tv_nsec;
}

bool spin_guard_poll(struct spin_guard *guard, int64_t awake_at)
{
    if (awake_at == INT64_MAX || awake_at != guard->awake_at) {
        guard->awake_at = awake_at;
        guard->cpu_ns = 0;
        return false;
    }
    if (!atomic_load(&guard->is_armed) || atomic_load(&guard->has_lowered))
        return false;
    const int64_t cpu_ns = cpu_time_of(guard->thread);
    if (guard->cpu_ns == 0)
        guard->cpu_ns = cpu_ns;
    if (cpu_ns - guard->cpu_ns < LONGEST_SPIN_NS ||
        pthread_setschedparam(guard->thread, SCHED_OTHER, &(struct sched_param){0}) != 0)
        return false;
    atomic_store(&guard->has_lowered, true);
    return true;
}

bool spin_guard_take_lowered(struct spin_guard *guard)
{
    return atomic_exchange(&guard->has_lowered, false);
}
