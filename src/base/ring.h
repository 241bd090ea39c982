/* Items of one size, from one thread to one other, neither of which ever waits.
 *
 * The producer fills the place that ring_vacancy gives and then calls ring_push. The consumer reads
 * what ring_peek gives and then calls ring_pop. */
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

/* Touches every page, so that the producer meets no page fault. False when memory has run out. */
bool ring_init(struct ring *ring, uint32_t capacity, size_t item_size);
void ring_free(struct ring *ring);

/* NULL unless more than `reserve` places are free. */
void *ring_vacancy(struct ring *ring, uint32_t reserve);
void ring_push(struct ring *ring);

/* NULL if the ring is empty. */
const void *ring_peek(const struct ring *ring);
void ring_pop(struct ring *ring);

#endif
