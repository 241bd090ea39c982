#include "base/bits.h"

#include <string.h>

static bool bit_at(const uint8_t *bytes, uint32_t bit)
{
    return bytes[bit / 8] >> bit % 8 & 1;
}

static void set_bit(uint8_t *bytes, uint32_t bit, bool value)
{
    bytes[bit / 8] = (uint8_t)((bytes[bit / 8] & ~(1U << bit % 8)) | (unsigned)value << bit % 8);
}

void bits_copy(uint8_t *to, uint32_t to_bit, const uint8_t *from, uint32_t from_bit, uint32_t count)
{
    while (count > 0) {
        uint32_t done = 1;
        if (count >= 8 && to_bit % 8 == 0 && from_bit % 8 == 0) {
            memcpy(to + to_bit / 8, from + from_bit / 8, count / 8);
            done = count / 8 * 8;
        } else {
            set_bit(to, to_bit, bit_at(from, from_bit));
        }
        to_bit += done;
        from_bit += done;
        count -= done;
    }
}

void bits_fill(uint8_t *to, uint32_t to_bit, uint32_t count, bool value)
{
    for (uint32_t i = 0; i < count; i++)
        set_bit(to, to_bit + i, value);
}
