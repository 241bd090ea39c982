/* Loads and stores little-endian integers at any alignment, and reads untrusted bytes with a bounds
 * check. */
#ifndef PLCVM_BASE_BYTES_H
#define PLCVM_BASE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "program memory is little-endian, and the engines use it in place"
#endif

/* In the next three functions, `size` is at most 8. */
static inline uint64_t bytes_load(const uint8_t *at, size_t size)
{
    uint64_t value = 0;
    memcpy(&value, at, size);
    return value;
}

static inline void bytes_store(uint8_t *at, size_t size, uint64_t value)
{
    memcpy(at, &value, size);
}

/* Keeps the low `size` bytes of a value and extends them to 64 bits. */
static inline uint64_t bytes_extend(uint64_t value, size_t size, bool is_signed)
{
    if (size == 0 || size >= 8)
        return size == 0 ? 0 : value;
    const uint64_t sign = UINT64_C(1) << (size * 8 - 1);
    value &= sign * 2 - 1;
    return is_signed ? (value ^ sign) - sign : value;
}

/* A cursor over bytes. A read past `end` returns zero or NULL and sets `overrun`, so the caller can
 * read a whole record and check for truncation once. */
struct byte_reader {
    const uint8_t *bytes;
    size_t at;
    size_t end;
    bool overrun;
};

static inline const uint8_t *bytes_take(struct byte_reader *reader, size_t size)
{
    if (reader->overrun || size > reader->end - reader->at) {
        reader->overrun = true;
        return NULL;
    }
    reader->at += size;
    return reader->bytes + reader->at - size;
}

static inline uint64_t bytes_read(struct byte_reader *reader, size_t size)
{
    const uint8_t *at = bytes_take(reader, size);
    return at ? bytes_load(at, size) : 0;
}

static inline uint8_t bytes_read_u8(struct byte_reader *reader)
{
    return (uint8_t)bytes_read(reader, 1);
}

static inline uint16_t bytes_read_u16(struct byte_reader *reader)
{
    return (uint16_t)bytes_read(reader, 2);
}

static inline uint32_t bytes_read_u32(struct byte_reader *reader)
{
    return (uint32_t)bytes_read(reader, 4);
}

#endif
