#include "base/ring.h"

#include <assert.h>
#include <stdalign.h>
#include <stdlib.h>

enum {
    SMALLEST_PAGE = 4096
};

bool ring_init(struct ring *ring, uint32_t capacity, size_t item_size)
{
    assert(capacity > 0 && (capacity & (capacity - 1)) == 0 && item_size > 0);
    item_size = (item_size + alignof(uint64_t) - 1) / alignof(uint64_t) * alignof(uint64_t);
    *ring = (struct ring){
        .capacity = capacity, .item_size = item_size, .items = calloc(capacity, item_size)};
    volatile uint8_t *bytes = ring->items;
    if (!bytes)
        return false;
    for (size_t at = 0; at < capacity * item_size; at += SMALLEST_PAGE)
        bytes[at] = 0;
    bytes[capacity * item_size - 1] = 0;
    return true;
}

void ring_free(struct ring *ring)
{
    free(ring->items);
}

static void *item_at(const struct ring *ring, uint32_t counter)
{
    return ring->items + (counter & (ring->capacity - 1)) * ring->item_size;
}

void *ring_vacancy(struct ring *ring, uint32_t reserve)
{
    const uint32_t pushed = atomic_load_explicit(&ring->pushed, memory_order_relaxed);
    const uint32_t used = pushed - atomic_load_explicit(&ring->popped, memory_order_acquire);
    return ring->capacity - used > reserve ? item_at(ring, pushed) : NULL;
}

static void advance(_Atomic uint32_t *counter)
{
    atomic_store_explicit(counter, atomic_load_explicit(counter, memory_order_relaxed) + 1,
                          memory_order_release);
}

void ring_push(struct ring *ring)
{
    advance(&ring->pushed);
}

const void *ring_peek(const struct ring *ring)
{
    const uint32_t popped = atomic_load_explicit(&ring->popped, memory_order_relaxed);
    return popped == atomic_load_explicit(&ring->pushed, memory_order_acquire)
               ? NULL
               : item_at(ring, popped);
}

void ring_pop(struct ring *ring)
{
    advance(&ring->popped);
}
