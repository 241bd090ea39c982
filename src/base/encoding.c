#include "base/encoding.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

enum {
    UTF16_SAMPLE = 256,
    REPLACEMENT_CHARACTER = 0xFFFD,
    DOS_END_OF_FILE = 0x1A,
    GREATEST_GROWTH = sizeof ENCODING_REPLACEMENT - 1, /* the most UTF-8 bytes for one input byte */
};

enum encoding {
    ENCODING_UTF8,
    ENCODING_LATIN1,
    ENCODING_UTF16_LITTLE,
    ENCODING_UTF16_BIG,
};

struct decoder {
    const uint8_t *bytes;
    size_t size;
    size_t at;
    enum encoding encoding;
};

struct utf8_counts {
    size_t sequences;
    size_t strays;
};

static struct utf8_counts count_utf8(const uint8_t *bytes, size_t size)
{
    struct utf8_counts counts = {0};
    for (size_t at = 0; at < size;) {
        uint32_t character = 0;
        const size_t taken =
            bytes[at] < 0x80 ? 1
                             : text_decode_utf8((const char *)bytes + at, size - at, &character);
        counts.sequences += taken > 1;
        counts.strays += taken == 0;
        at += taken > 0 ? taken : 1;
    }
    return counts;
}

/* Goes by the majority, because one stray byte that was pasted in from elsewhere must not change
 * how all other characters are decoded. */
static bool is_mostly_utf8(const uint8_t *bytes, size_t size)
{
    const struct utf8_counts counts = count_utf8(bytes, size);
    return counts.sequences >= counts.strays;
}

/* Detects UTF-16 without a byte order mark. Sources and configurations are mostly ASCII, so most of
 * their characters have a zero byte on the same `side`: 0 for the first byte of a pair, 1 for the
 * second. */
static bool has_zero_bytes_at(const uint8_t *bytes, size_t size, size_t side)
{
    const size_t pairs = size / 2 < UTF16_SAMPLE ? size / 2 : UTF16_SAMPLE;
    size_t zeros = 0;
    for (size_t i = 0; i < pairs; i++)
        zeros += bytes[2 * i + side] == 0 && bytes[2 * i + 1 - side] != 0;
    return zeros > pairs / 4;
}

static bool starts_with(const uint8_t *bytes, size_t size, const char *mark)
{
    return size >= strlen(mark) && memcmp(bytes, mark, strlen(mark)) == 0;
}

static struct decoder choose_decoder(const uint8_t *bytes, size_t size, enum strays strays)
{
    if (starts_with(bytes, size, ENCODING_UTF8_MARK))
        return (struct decoder){bytes, size, 3, ENCODING_UTF8};
    if (starts_with(bytes, size, "\xFF\xFE"))
        return (struct decoder){bytes, size, 2, ENCODING_UTF16_LITTLE};
    if (starts_with(bytes, size, "\xFE\xFF"))
        return (struct decoder){bytes, size, 2, ENCODING_UTF16_BIG};
    if (has_zero_bytes_at(bytes, size, 1))
        return (struct decoder){bytes, size, 0, ENCODING_UTF16_LITTLE};
    if (has_zero_bytes_at(bytes, size, 0))
        return (struct decoder){bytes, size, 0, ENCODING_UTF16_BIG};
    const bool is_latin1 = strays == STRAYS_AS_LATIN1 && !is_mostly_utf8(bytes, size);
    return (struct decoder){bytes, size, 0, is_latin1 ? ENCODING_LATIN1 : ENCODING_UTF8};
}

bool encoding_has_mark(const uint8_t *bytes, size_t size)
{
    return choose_decoder(bytes, size, STRAYS_REPLACED).at > 0;
}

bool encoding_has_strays(const uint8_t *bytes, size_t size)
{
    return choose_decoder(bytes, size, STRAYS_REPLACED).encoding == ENCODING_UTF8 &&
           count_utf8(bytes, size).strays > 0;
}

static uint32_t utf16_unit(const struct decoder *decoder)
{
    if (decoder->at + 2 > decoder->size)
        return REPLACEMENT_CHARACTER;
    const size_t high = decoder->encoding == ENCODING_UTF16_LITTLE;
    const uint8_t *unit = decoder->bytes + decoder->at;
    return (uint32_t)unit[high] << 8 | unit[1 - high];
}

static uint32_t take_utf16(struct decoder *decoder)
{
    const uint32_t first = utf16_unit(decoder);
    decoder->at += 2;
    if (first < 0xD800 || first >= 0xE000)
        return first;
    const uint32_t second = utf16_unit(decoder);
    if (first >= 0xDC00 || second < 0xDC00 || second >= 0xE000)
        return REPLACEMENT_CHARACTER;
    decoder->at += 2;
    return 0x10000 + ((first - 0xD800) << 10) + (second - 0xDC00);
}

/* Files that are said to be Latin-1 mostly come from Windows, which has printable characters from
 * 0x80 to 0x9F where Latin-1 has control characters. */
uint32_t encoding_from_windows_1252(uint8_t byte)
{
    static const uint16_t from_0x80[] = {
        0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

uint32_t encoding_to_windows_1252(uint32_t character)
{
    for (uint8_t byte = 0x80; byte < 0xA0 && character > UINT8_MAX; byte++)
        if (encoding_from_windows_1252(byte) == character)
            return byte;
    return character;
}

static uint32_t take_character(struct decoder *decoder, enum strays strays)
{
    if (decoder->encoding == ENCODING_UTF16_LITTLE || decoder->encoding == ENCODING_UTF16_BIG)
        return take_utf16(decoder);
    const uint8_t *next = decoder->bytes + decoder->at;
    uint32_t character = 0;
    const size_t size =
        decoder->encoding == ENCODING_UTF8 && *next >= 0x80
            ? text_decode_utf8((const char *)next, decoder->size - decoder->at, &character)
            : 0;
    decoder->at += size ? size : 1;
    if (size > 0)
        return character;
    return *next < 0x80 || strays == STRAYS_AS_LATIN1 ? encoding_from_windows_1252(*next)
                                                      : REPLACEMENT_CHARACTER;
}

static size_t decode(struct decoder decoder, enum strays strays, char *text)
{
    size_t size = 0;
    for (uint32_t previous = 0, character = 0; decoder.at < decoder.size; previous = character) {
        character = take_character(&decoder, strays);
        if (character >= 0x80)
            size += text_encode_utf8(character, text + size);
        else if (character != '\n' || previous != '\r')
            text[size++] = (char)(character == '\r' ? '\n' : character);
    }
    while (size > 0 && text[size - 1] == DOS_END_OF_FILE)
        size--;
    text[size] = '\0';
    return size;
}

char *encoding_to_utf8(const uint8_t *bytes, size_t size, enum strays strays, size_t *length)
{
    char *text = calloc(size + 1, GREATEST_GROWTH);
    if (!text)
        return NULL;
    *length = decode(choose_decoder(bytes, size, strays), strays, text);
    char *fitted = realloc(text, *length + 1);
    return fitted ? fitted : text;
}
