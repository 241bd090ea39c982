/* Helpers for UTF-8 text, and for names that match in any letter case. */
#ifndef PLCVM_BASE_TEXT_H
#define PLCVM_BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    TEXT_UTF8_MAX = 4
};

/* Decodes the first character. Returns its length in bytes, or 0 if it is not valid UTF-8. */
size_t text_decode_utf8(const char *text, size_t length, uint32_t *character);
size_t text_encode_utf8(uint32_t character, char out[TEXT_UTF8_MAX]);

/* Printable text is valid UTF-8 without control characters, and so is safe in a terminal, a log or
 * JSON. text_make_printable replaces every other byte with '?'. */
bool text_is_printable(const char *text, size_t length);
void text_make_printable(char *text, size_t length);

static inline bool text_is_digit(char character)
{
    return character >= '0' && character <= '9';
}

bool text_ends_with(const char *text, const char *end);

/* These functions ignore letter case for ASCII letters only, whatever the locale. */
char text_lower(char character);
bool text_same_name(const char *left, const char *right);
bool text_starts_with_name(const char *text, const char *prefix);
bool text_is_name(const char *text, size_t length, const char *name);

/* Returns the plural ending that a regular noun takes after this count. */
static inline const char *text_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

/* Finds the closest name for a "did you mean" message. Start from {.wanted = name}, and pass each
 * candidate to text_suggest. */
struct text_suggestion {
    const char *wanted;
    const char *best; /* NULL until a candidate is close enough to suggest */
    size_t distance;
};

void text_suggest(struct text_suggestion *suggestion, const char *candidate);

#endif
