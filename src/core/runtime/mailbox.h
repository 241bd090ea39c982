/* A lock-free queue of requests from one thread to one other. A zeroed mailbox is empty. */
#ifndef PLCVM_RUNTIME_MAILBOX_H
#define PLCVM_RUNTIME_MAILBOX_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    MAILBOX_CAPACITY = 256 /* a power of two, so that the counters may wrap */
};

struct request;

struct mailbox {
    _Atomic uint32_t posted;
    _Atomic uint32_t taken;
    struct request *slots[MAILBOX_CAPACITY];
};

/* Returns false if the mailbox is full. */
static inline bool mailbox_post(struct mailbox *mailbox, struct request *request)
{
    const uint32_t posted = atomic_load_explicit(&mailbox->posted, memory_order_relaxed);
    if (posted - atomic_load_explicit(&mailbox->taken, memory_order_acquire) == MAILBOX_CAPACITY)
        return false;
    mailbox->slots[posted % MAILBOX_CAPACITY] = request;
    atomic_store_explicit(&mailbox->posted, posted + 1, memory_order_release);
    return true;
}

/* Returns NULL if the mailbox is empty. */
static inline struct request *mailbox_take(struct mailbox *mailbox)
{
    const uint32_t taken = atomic_load_explicit(&mailbox->taken, memory_order_relaxed);
    if (taken == atomic_load_explicit(&mailbox->posted, memory_order_acquire))
        return NULL;
    struct request *request = mailbox->slots[taken % MAILBOX_CAPACITY];
    atomic_store_explicit(&mailbox->taken, taken + 1, memory_order_release);
    return request;
}

#endif
