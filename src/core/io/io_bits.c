#include "core/io/io_bits.h"

void bit_range_overlay(struct bit_range to, uint8_t *to_bytes, struct bit_range from,
                       const uint8_t *from_bytes)
{
    const struct bit_range common = bit_range_common(to, from);
    bits_copy(to_bytes, bit_range_bit(to, common.first), from_bytes,
              bit_range_bit(from, common.first), common.count);
}
