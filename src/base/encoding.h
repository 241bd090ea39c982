/* Text files as editors save them, turned into UTF-8 whose lines end in \n. */
#ifndef PLCVM_BASE_ENCODING_H
#define PLCVM_BASE_ENCODING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ENCODING_REPLACEMENT "\uFFFD"
#define ENCODING_UTF8_MARK "\uFEFF"

/* What becomes of bytes that are not UTF-8, whose code page no file tells. */
enum strays {
    STRAYS_AS_LATIN1,
    STRAYS_REPLACED, /* each by ENCODING_REPLACEMENT */
};

/* Reads UTF-8 and UTF-16, with or without a byte order mark, and drops a final Ctrl+Z. The caller
 * frees the text, which has a zero after its `length` bytes. NULL means out of memory. */
char *encoding_to_utf8(const uint8_t *bytes, size_t size, enum strays strays, size_t *length);

/* Whether a file starts with a byte order mark. */
bool encoding_has_mark(const uint8_t *bytes, size_t size);

/* Whether encoding_to_utf8 meets bytes that are neither UTF-8 nor UTF-16. */
bool encoding_has_strays(const uint8_t *bytes, size_t size);

/* Windows-1252 is also the code page of a STRING. A character that it lacks stays as it is. */
uint32_t encoding_from_windows_1252(uint8_t byte);
uint32_t encoding_to_windows_1252(uint32_t character);

#endif
