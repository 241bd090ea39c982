/* A mutex with priority inheritance: its holder runs at the priority of the most urgent thread that
 * waits for it. */
#ifndef PLCVM_OS_PRIORITY_LOCK_H
#define PLCVM_OS_PRIORITY_LOCK_H

#include <stdint.h>

#include "base/error.h"
#include "base/lock.h"

struct lock *priority_lock_create(struct error *error);
void priority_lock_destroy(struct lock *lock);

/* Acquires the lock only if it is free, and returns whether it did. */
bool priority_lock_try(struct lock *lock);
/* Waits for about `timeout_ns` at most, and returns whether it got the lock. */
bool priority_lock_wait(struct lock *lock, int64_t timeout_ns);

#endif
