#include "io/bits.h"

void extent_overlay(struct extent to, uint8_t *to_bytes, struct extent from,
                    const uint8_t *from_bytes)
{
    const struct extent common = extent_common(to, from);
    bits_copy(to_bytes, extent_bit(to, common.first), from_bytes, extent_bit(from, common.first),
              common.bits);
}
