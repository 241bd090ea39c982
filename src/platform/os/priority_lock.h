/* A lock with priority inheritance: whoever holds it runs at the priority of whoever waits. */
#ifndef PLCVM_OS_PRIORITY_LOCK_H
#define PLCVM_OS_PRIORITY_LOCK_H

#include "base/error.h"
#include "base/lock.h"

struct lock *priority_lock_create(struct error *error);
void priority_lock_destroy(struct lock *lock);

/* Acquires it only if that needs no waiting. */
bool priority_lock_try(struct lock *lock);

#endif
