/* The interface through which the portable core uses a mutex. platform/os/priority_lock.h
 * implements it. */
#ifndef PLCVM_BASE_LOCK_H
#define PLCVM_BASE_LOCK_H

#include "base/error.h"

struct lock {
    void (*acquire)(struct lock *lock);
    void (*release)(struct lock *lock);
};

/* For code that finds out by itself how many locks it needs. `destroy` takes NULL too. */
struct lock_source {
    struct lock *(*create)(struct error *error);
    void (*destroy)(struct lock *lock);
};

#endif
