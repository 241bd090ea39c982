/* Hints that bring memory into the processor's caches ahead of its use. They change nothing, and
 * are harmless at any address, so a size may be a generous guess. */
#ifndef PLCVM_BASE_PREFETCH_H
#define PLCVM_BASE_PREFETCH_H

#include <stddef.h>
#include <stdint.h>

enum {
    PREFETCH_LINE_BYTES = 64,
    PREFETCH_FUNCTION_BYTES = 512, /* enough for a short function */
};

static inline void prefetch_range(uintptr_t start, size_t size)
{
    const uintptr_t first = start - start % PREFETCH_LINE_BYTES;
    for (uintptr_t at = first; at < start + size; at += PREFETCH_LINE_BYTES)
        __builtin_prefetch((const void *)at); // NOLINT(performance-no-int-to-ptr)
}

#define prefetch_object(pointer) prefetch_range((uintptr_t)(pointer), sizeof *(pointer))

/* Code reaches only the caches that it shares with data, but those save most of a miss. */
#define prefetch_function(function) prefetch_range((uintptr_t)(function), PREFETCH_FUNCTION_BYTES)

#endif
