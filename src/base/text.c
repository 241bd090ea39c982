#include "base/text.h"

#include <string.h>

enum {
    LONGEST_SUGGESTION = 63
};

size_t text_decode_utf8(const char *text, size_t length, uint32_t *character)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (length == 0)
        return 0;
    const uint8_t lead = (uint8_t)text[0];
    if (lead < 0x80) {
        *character = lead;
        return 1;
    }
    const size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC0 || lead >= 0xF8 || size > length)
        return 0;
    uint32_t value = lead & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if (((uint8_t)text[i] & 0xC0) != 0x80)
            return 0;
        value = value << 6 | ((uint8_t)text[i] & 0x3FU);
    }
    if (value < smallest[size] || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000))
        return 0;
    *character = value;
    return size;
}

size_t text_encode_utf8(uint32_t character, char out[TEXT_UTF8_MAX])
{
    if (character < 0x80) {
        out[0] = (char)character;
        return 1;
    }
    const size_t size = character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
    for (size_t i = size - 1; i > 0; i--, character >>= 6)
        out[i] = (char)(0x80 | (character & 0x3F));
    out[0] = (char)((0xFF00U >> size) | character);
    return size;
}

static size_t printable_size(const char *text, size_t length)
{
    uint32_t character = 0;
    const size_t size = text_decode_utf8(text, length, &character);
    return character < 0x20 || (character >= 0x7F && character < 0xA0) ? 0 : size;
}

bool text_is_printable(const char *text, size_t length)
{
    for (size_t at = 0, size = 0; at < length; at += size) {
        size = printable_size(text + at, length - at);
        if (size == 0)
            return false;
    }
    return true;
}

void text_make_printable(char *text, size_t length)
{
    for (size_t at = 0; at < length;) {
        const size_t size = printable_size(text + at, length - at);
        if (size == 0)
            text[at++] = '?';
        at += size;
    }
}

bool text_ends_with(const char *text, const char *end)
{
    const size_t length = strlen(text);
    return length >= strlen(end) && strcmp(text + length - strlen(end), end) == 0;
}

char text_lower(char character)
{
    if (character >= 'A' && character <= 'Z')
        return (char)(character - 'A' + 'a');
    return character;
}

bool text_starts_with_name(const char *text, const char *prefix)
{
    for (; *prefix; text++, prefix++)
        if (text_lower(*text) != text_lower(*prefix))
            return false;
    return true;
}

bool text_same_name(const char *left, const char *right)
{
    return text_starts_with_name(left, right) && left[strlen(right)] == '\0';
}

bool text_is_name(const char *text, size_t length, const char *name)
{
    for (size_t i = 0; i < length; i++)
        if (name[i] == '\0' || text_lower(text[i]) != text_lower(name[i]))
            return false;
    return name[length] == '\0';
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Returns the edit distance, ignoring letter case. Swapping two adjacent characters counts as one
 * edit. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t rows[3][LONGEST_SUGGESTION + 1] = {{0}};
    for (size_t j = 0; j <= b_length; j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= a_length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        row[0] = i;
        for (size_t j = 1; j <= b_length; j++) {
            const bool differ = text_lower(a[i - 1]) != text_lower(b[j - 1]);
            row[j] = smaller(smaller(above[j], row[j - 1]) + 1, above[j - 1] + differ);
            if (i > 1 && j > 1 && text_lower(a[i - 1]) == text_lower(b[j - 2]) &&
                text_lower(a[i - 2]) == text_lower(b[j - 1]))
                row[j] = smaller(row[j], rows[(i + 1) % 3][j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

void text_suggest(struct text_suggestion *suggestion, const char *candidate)
{
    const size_t wanted_length = strlen(suggestion->wanted);
    const size_t length = strlen(candidate);
    const size_t tolerance = (wanted_length + 2) / 3;
    if (wanted_length > LONGEST_SUGGESTION || length > LONGEST_SUGGESTION ||
        length > wanted_length + tolerance || wanted_length > length + tolerance)
        return;
    const size_t distance = edit_distance(suggestion->wanted, wanted_length, candidate, length);
    if (distance <= tolerance && distance < wanted_length &&
        (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}
