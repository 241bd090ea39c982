/* Helpers for ranges of I/O bits (see address.h) and the bytes that hold their values. */
#ifndef PLCVM_IO_IO_BITS_H
#define PLCVM_IO_IO_BITS_H

#include "base/bits.h"

static inline bool bit_ranges_meet(struct bit_range a, struct bit_range b)
{
    return bit_range_common(a, b).count > 0;
}

/* Returns how many bytes hold a range's values. They are kept in all the whole bytes that the range
 * touches, so that copying them never needs a shift. */
static inline uint32_t bit_range_size(struct bit_range bits)
{
    return (bits.first % 8 + bits.count + 7) / 8;
}

/* Returns the position of an I/O bit within those bytes. */
static inline uint32_t bit_range_bit(struct bit_range bits, uint32_t io_bit)
{
    return io_bit - bits.first / 8 * 8;
}

/* Copies the values of the bits that two ranges have in common. */
void bit_range_overlay(struct bit_range to, uint8_t *to_bytes, struct bit_range from,
                       const uint8_t *from_bytes);

#endif
