/* Ranges of bits in a byte array. Bits are numbered from the lowest bit of byte 0. */
#ifndef PLCVM_BASE_BITS_H
#define PLCVM_BASE_BITS_H

#include <stdbool.h>
#include <stdint.h>

struct bit_range {
    uint32_t first;
    uint32_t count;
};

/* Returns the intersection of two ranges. Its count is 0 if they do not overlap. */
static inline struct bit_range bit_range_common(struct bit_range a, struct bit_range b)
{
    const uint32_t first = a.first > b.first ? a.first : b.first;
    const uint32_t a_end = a.first + a.count;
    const uint32_t b_end = b.first + b.count;
    const uint32_t end = a_end < b_end ? a_end : b_end;
    return (struct bit_range){first, end > first ? end - first : 0};
}

/* Returns the bits of `size` bytes at `offset` if `mask` is 0xFF. Any other mask must have one bit
 * set, and selects that bit of the byte at `offset`. */
static inline struct bit_range bit_range_of_bytes(uint32_t offset, uint32_t size, uint8_t mask)
{
    if (mask == UINT8_MAX)
        return (struct bit_range){offset * 8, size * 8};
    return (struct bit_range){offset * 8 + (uint32_t)__builtin_ctz(mask), 1};
}

void bits_copy(uint8_t *to, uint32_t to_bit, const uint8_t *from, uint32_t from_bit,
               uint32_t count);
void bits_fill(uint8_t *to, uint32_t to_bit, uint32_t count, bool value);

#endif
