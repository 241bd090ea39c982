/* Runs of places, and their values. */
#ifndef PLCVM_IO_IO_BITS_H
#define PLCVM_IO_IO_BITS_H

#include "base/bits.h"

static inline bool bit_ranges_meet(struct bit_range a, struct bit_range b)
{
    return bit_range_common(a, b).count > 0;
}

/* An extent's values are kept in the whole bytes that it touches, so that copying never shifts. */
static inline uint32_t bit_range_size(struct bit_range bits)
{
    return (bits.first % 8 + bits.count + 7) / 8;
}

/* Where a place lies in those bytes. */
static inline uint32_t bit_range_bit(struct bit_range bits, uint32_t place)
{
    return place - bits.first / 8 * 8;
}

/* Copies the values of the places that two extents have in common. */
void bit_range_overlay(struct bit_range to, uint8_t *to_bytes, struct bit_range from,
                       const uint8_t *from_bytes);

#endif
