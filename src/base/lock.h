/* The interface through which the portable core uses a mutex. platform/os/priority_lock.h
 * implements it. */
#ifndef PLCVM_BASE_LOCK_H
#define PLCVM_BASE_LOCK_H

struct lock {
    void (*acquire)(struct lock *lock);
    void (*release)(struct lock *lock);
};

#endif
