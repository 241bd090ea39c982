/* Runs of places, and their values. */
#ifndef PLCVM_IO_BITS_H
#define PLCVM_IO_BITS_H

#include "base/bits.h"

/* A run of places; see address.h. */
struct extent {
    uint32_t first;
    uint32_t bits;
};

/* Has no bits if the two do not meet. */
static inline struct extent extent_common(struct extent a, struct extent b)
{
    const uint32_t first = a.first > b.first ? a.first : b.first;
    const uint32_t end = a.first + a.bits < b.first + b.bits ? a.first + a.bits : b.first + b.bits;
    return (struct extent){first, end > first ? end - first : 0};
}

static inline bool extents_meet(struct extent a, struct extent b)
{
    return extent_common(a, b).bits > 0;
}

/* An extent's values are kept in the whole bytes that it touches, so that copying never shifts. */
static inline uint32_t extent_size(struct extent extent)
{
    return (extent.first % 8 + extent.bits + 7) / 8;
}

/* Where a place lies in those bytes. */
static inline uint32_t extent_bit(struct extent extent, uint32_t place)
{
    return place - extent.first / 8 * 8;
}

/* Copies the values of the places that two extents have in common. */
void extent_overlay(struct extent to, uint8_t *to_bytes, struct extent from,
                    const uint8_t *from_bytes);

#endif
