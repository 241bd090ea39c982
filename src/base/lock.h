/* A lock as the portable core sees it. The operating system's layer provides one. */
#ifndef PLCVM_BASE_LOCK_H
#define PLCVM_BASE_LOCK_H

struct lock {
    void (*acquire)(struct lock *lock);
    void (*release)(struct lock *lock);
};

#endif
