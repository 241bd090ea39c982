/* Converts text files, as various editors save them, to UTF-8 whose lines end in \n. */
#ifndef PLCVM_BASE_ENCODING_H
#define PLCVM_BASE_ENCODING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ENCODING_REPLACEMENT "\uFFFD"
#define ENCODING_UTF8_MARK "\uFEFF"

/* How to decode stray bytes, which are those that are not valid UTF-8. A file does not say which
 * code page they come from, so the caller chooses. */
enum strays {
    STRAYS_AS_LATIN1,
    STRAYS_REPLACED, /* each becomes ENCODING_REPLACEMENT */
};

/* Decodes UTF-8 or UTF-16, with or without a byte order mark, and drops a final Ctrl+Z. The caller
 * frees the text, which has a zero after its `length` bytes. Returns NULL when memory has run
 * out. */
char *encoding_to_utf8(const uint8_t *bytes, size_t size, enum strays strays, size_t *length);

/* Whether a file starts with a byte order mark. */
bool encoding_has_mark(const uint8_t *bytes, size_t size);

/* Whether a file has stray bytes: it is not UTF-16, and some of it is not valid UTF-8. */
bool encoding_has_strays(const uint8_t *bytes, size_t size);

/* These convert between Unicode and Windows-1252, which is also the code page of a STRING. A
 * character that Windows-1252 lacks is returned unchanged. */
uint32_t encoding_from_windows_1252(uint8_t byte);
uint32_t encoding_to_windows_1252(uint32_t character);

#endif
