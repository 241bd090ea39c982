/* A triple buffer passes the newest of a series of values from one writer thread to one reader
 * thread. Neither thread ever waits. */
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
    size_t size; /* of each of the three buffers */
    unsigned back;
    atomic_uint middle; /* an index, plus TRIPLE_BUFFER_FRESH until the reader takes it */
    unsigned front;
};

static inline void triple_buffer_init(struct triple_buffer *buffer, uint8_t *bytes, size_t size)
{
    *buffer = (struct triple_buffer){.size = size, .back = 0, .middle = 1, .front = 2};
    buffer->bytes = bytes;
}

/* Returns the writer's buffer. It holds some older value, so the writer must fill all of it. */
static inline uint8_t *triple_buffer_back(const struct triple_buffer *buffer)
{
    return buffer->bytes + buffer->back * buffer->size;
}

/* Publishes the writer's buffer, in place of any value that the reader has not taken yet. */
static inline void triple_buffer_offer(struct triple_buffer *buffer)
{
    buffer->back =
        atomic_exchange(&buffer->middle, buffer->back | TRIPLE_BUFFER_FRESH) % TRIPLE_BUFFER_FRESH;
}

/* Makes the newest published value the reader's buffer. Returns whether there was a new one. */
static inline bool triple_buffer_take(struct triple_buffer *buffer)
{
    if (atomic_load(&buffer->middle) < TRIPLE_BUFFER_FRESH)
        return false;
    buffer->front = atomic_exchange(&buffer->middle, buffer->front) % TRIPLE_BUFFER_FRESH;
    return true;
}

/* Returns the reader's buffer. The reader owns it until the next triple_buffer_take, and may change
 * it. */
static inline uint8_t *triple_buffer_front(const struct triple_buffer *buffer)
{
    return buffer->bytes + buffer->front * buffer->size;
}

#endif
