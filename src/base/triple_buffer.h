/* Carries the newest of a series of values from one thread to one other. Neither ever waits. */
#ifndef PLCVM_BASE_TRIPLE_BUFFER_H
#define PLCVM_BASE_TRIPLE_BUFFER_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    TRIPLE_BUFFER_FRESH = 4
};

struct triple_buffer {
    uint8_t *bytes;
    size_t size; /* of each of the three */
    unsigned back;
    atomic_uint middle; /* with TRIPLE_BUFFER_FRESH until it is taken */
    unsigned front;
};

static inline void triple_buffer_init(struct triple_buffer *buffer, uint8_t *bytes, size_t size)
{
    *buffer = (struct triple_buffer){.size = size, .back = 0, .middle = 1, .front = 2};
    buffer->bytes = bytes;
}

/* The writer fills all of this, since it holds some older value. */
static inline uint8_t *triple_buffer_back(const struct triple_buffer *buffer)
{
    return buffer->bytes + buffer->back * buffer->size;
}

static inline void triple_buffer_offer(struct triple_buffer *buffer)
{
    buffer->back =
        atomic_exchange(&buffer->middle, buffer->back | TRIPLE_BUFFER_FRESH) % TRIPLE_BUFFER_FRESH;
}

/* Brings the newest value to the front. Returns whether there was a new one. */
static inline bool triple_buffer_take(struct triple_buffer *buffer)
{
    if (atomic_load(&buffer->middle) < TRIPLE_BUFFER_FRESH)
        return false;
    buffer->front = atomic_exchange(&buffer->middle, buffer->front) % TRIPLE_BUFFER_FRESH;
    return true;
}

/* It is the reader's alone until the next take, so the reader may change it. */
static inline uint8_t *triple_buffer_front(const struct triple_buffer *buffer)
{
    return buffer->bytes + buffer->front * buffer->size;
}

#endif
