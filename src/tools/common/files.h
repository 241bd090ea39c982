/* Keeping the user's files from harm. */
#ifndef PLCVM_COMMON_FILES_H
#define PLCVM_COMMON_FILES_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* Whether the path leads to the same file as one of the others, by whatever links. */
bool files_include(const char *const *others, size_t count, const char *path);

/* Readers see the old contents or the new, also after a crash. A symbolic link is followed, an
 * existing file keeps its mode, and a device or pipe is simply written to. */
bool files_replace(const char *path, const uint8_t *bytes, size_t size, struct error *error);

#endif
