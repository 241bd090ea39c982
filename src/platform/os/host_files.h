/* Reads small text files in /proc and /sys, under a root folder that tests can replace. */
#ifndef PLCVM_OS_HOST_FILES_H
#define PLCVM_OS_HOST_FILES_H

#include <stdint.h>

#include "base/error.h"

struct host_text {
    bool exists;
    char text[8192]; /* the file's start, without a final newline; or empty */
};

/* `root` is "" for the real host. */
struct host_text host_read(const char *root, const char *path_format, ...) PRINTF_LIKE(2);

/* Returns the text after `label` and any blanks, on the line that starts with `label`. Returns ""
 * if there is no such line. */
const char *host_field(const struct host_text *file, const char *label);

/* Parses a leading decimal number. "unlimited" and "max" give INT64_MAX. */
int64_t host_number(const char *text);

#endif
