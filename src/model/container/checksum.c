#include "model/container/checksum.h"

#define REFLECTED_POLYNOMIAL UINT32_C(0x82F63B78)

uint32_t checksum_crc32c(const uint8_t *bytes, size_t size)
{
    uint32_t table[256];
    for (uint32_t byte = 0; byte < 256; byte++) {
        table[byte] = byte;
        for (int bit = 0; bit < 8; bit++)
            table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? REFLECTED_POLYNOMIAL : 0);
    }
    uint32_t remainder = UINT32_MAX;
    for (size_t i = 0; i < size; i++)
        remainder = remainder >> 8 ^ table[(remainder ^ bytes[i]) & 0xFF];
    return ~remainder;
}
