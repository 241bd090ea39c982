/* Measures and moves the bytes of strings. Most strings in a control program are so short that a
 * call of the C library would cost more than the work, so these functions are inline. They touch no
 * byte outside the sizes that they are given. */
#ifndef PLCVM_INTERPRETER_STRING_BYTES_H
#define PLCVM_INTERPRETER_STRING_BYTES_H

#include "base/bytes.h"

#define STRING_INLINE static inline __attribute__((always_inline))

STRING_INLINE size_t string_least(size_t a, size_t b)
{
    return a < b ? a : b;
}

enum {
    STRING_CHUNK = 16 /* the bytes in a vector register */
};

typedef char string_chunk __attribute__((vector_size(STRING_CHUNK)));
typedef uint16_t string_wide_chunk __attribute__((vector_size(STRING_CHUNK)));
typedef uint64_t string_chunk_halves __attribute__((vector_size(STRING_CHUNK)));

/* Returns whether a chunk holds a zero character, and if so sets the offset of the first. */
STRING_INLINE bool string_find_zero(const uint8_t *bytes, size_t width, size_t *offset)
{
    string_chunk chunk;
    memcpy(&chunk, bytes, sizeof chunk);
    const string_chunk zeros =
        width == 1 ? (string_chunk)(chunk == 0) : (string_chunk)((string_wide_chunk)chunk == 0);
#ifdef __SSE2__
    const unsigned mask = (unsigned)__builtin_ia32_pmovmskb128(zeros);
    if (mask == 0)
        return false;
    *offset = (unsigned)__builtin_ctz(mask);
#else
    const string_chunk_halves halves = (string_chunk_halves)zeros;
    if ((halves[0] | halves[1]) == 0)
        return false;
    *offset = halves[0] != 0 ? (unsigned)__builtin_ctzll(halves[0]) / 8
                             : 8 + (unsigned)__builtin_ctzll(halves[1]) / 8;
#endif
    return true;
}

/* Returns the length in bytes of a string that ends at a zero character or after `size` bytes, or
 * `limit` if that is less. `width` is the size of a character. It divides `size`, which is not 0.
 */
STRING_INLINE size_t string_measure(const uint8_t *bytes, size_t size, size_t limit, size_t width)
{
    size_t at = 0;
    size_t offset = 0;
    if (size < STRING_CHUNK) {
        while (at < size && bytes_load(bytes + at, width) != 0)
            at += width;
        return string_least(at, limit);
    }
    /* The last chunk ends with the string's last byte, and so may overlap the one before it. */
    const size_t last = size - STRING_CHUNK;
    while (!string_find_zero(bytes + at, width, &offset)) {
        if (at == last || at + STRING_CHUNK >= limit)
            return string_least(size, limit);
        at = string_least(at + STRING_CHUNK, last);
    }
    return string_least(at + offset, limit);
}

/* Moves between one and two values of `type`, as a head and a tail that may overlap. */
#define STRING_MOVE_ENDS(type, to, from, size)                     \
    do {                                                           \
        type head;                                                 \
        type tail;                                                 \
        memcpy(&head, from, sizeof head);                          \
        memcpy(&tail, (from) + (size) - sizeof tail, sizeof tail); \
        memcpy(to, &head, sizeof head);                            \
        memcpy((to) + (size) - sizeof tail, &tail, sizeof tail);   \
    } while (false)

/* Does what memmove does. */
STRING_INLINE void string_move(uint8_t *to, const uint8_t *from, size_t size)
{
    if (size < 4) {
        if (size >= 2)
            STRING_MOVE_ENDS(uint16_t, to, from, size);
        else if (size == 1)
            *to = *from;
    } else if (size <= 16) {
        if (size < 8)
            STRING_MOVE_ENDS(uint32_t, to, from, size);
        else
            STRING_MOVE_ENDS(uint64_t, to, from, size);
    } else if (size <= 32) {
        STRING_MOVE_ENDS(string_chunk, to, from, size);
    } else {
        memmove(to, from, size);
    }
}

/* Stores `size` bytes and a terminator. The result must have room, and may overlap the bytes. */
STRING_INLINE void string_store(uint8_t *result, const uint8_t *bytes, size_t size, size_t width)
{
    string_move(result, bytes, size);
    bytes_store(result + size, width, 0);
}

#endif
