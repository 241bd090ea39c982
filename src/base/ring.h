/* A lock-free ring buffer of fixed-size items, for one producer thread and one consumer thread.
 * Neither thread ever waits.
 *
 * The producer fills in the item that ring_vacancy returns, and then calls ring_push. The consumer
 * reads the item that ring_peek returns, and then calls ring_pop. */
#ifndef PLCVM_BASE_RING_H
#define PLCVM_BASE_RING_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct ring {
    _Atomic uint32_t pushed;
    _Atomic uint32_t popped;
    uint32_t capacity; /* a power of two, so that the counters may wrap */
    size_t item_size;
    uint8_t *items;
};

/* Allocates the items and touches every page of them, so that the producer causes no page fault.
 * `capacity` must be a power of two. Returns false when memory has run out. */
bool ring_init(struct ring *ring, uint32_t capacity, size_t item_size);
void ring_free(struct ring *ring);

/* Returns the next free item, or NULL unless more than `reserve` items are free. */
void *ring_vacancy(struct ring *ring, uint32_t reserve);
void ring_push(struct ring *ring);

/* Returns the oldest item, or NULL if the ring is empty. */
const void *ring_peek(const struct ring *ring);
void ring_pop(struct ring *ring);

#endif
