/* Takes real-time priority from a worker that hangs in a busy loop. A worker that follows a task
 * runs above all scans but the most urgent, so it would otherwise keep them from its CPU. */
#ifndef PLCVM_IO_SPIN_GUARD_H
#define PLCVM_IO_SPIN_GUARD_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* It starts as zeros. */
struct spin_guard {
    pthread_t thread; /* valid once `is_armed` is set */
    atomic_bool is_armed;
    atomic_bool has_lowered;
    /* Only the polling thread uses these. */
    int64_t awake_at;
    int64_t cpu_ns; /* the worker's CPU time when `awake_at` was first seen twice, or 0 */
};

/* The worker calls this once, when it has got real-time priority. */
void spin_guard_arm(struct spin_guard *guard);

/* Another thread calls this every few milliseconds while the worker exists. `awake_at` must change
 * whenever the worker's driver waits or returns, and is INT64_MAX while it waits. Returns whether
 * this call lowered the priority. */
bool spin_guard_poll(struct spin_guard *guard, int64_t awake_at);

/* Returns true once after the priority was lowered, so that the worker can raise it again. */
bool spin_guard_take_lowered(struct spin_guard *guard);

#endif
