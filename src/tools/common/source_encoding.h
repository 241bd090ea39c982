/* Source files in the encoding that --encoding names, by way of iconv. */
#ifndef PLCVM_COMMON_SOURCE_ENCODING_H
#define PLCVM_COMMON_SOURCE_ENCODING_H

#include "language/syntax/diagnostics.h"

bool source_encoding_check(const char *encoding, struct error *error);

/* Adds a file to the diagnostics' sources. One with a byte order mark is read as that says. Bytes
 * that the encoding lacks end the file, with an error among the diagnostics. */
bool source_encoding_add(struct diagnostics *diagnostics, const char *encoding, const char *path,
                         const uint8_t *bytes, size_t size, struct error *error);

#endif
