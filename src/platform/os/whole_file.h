/* Reads, writes and replaces files as a whole. */
#ifndef PLCVM_OS_WHOLE_FILE_H
#define PLCVM_OS_WHOLE_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* The contents of a file in memory. After a read, the caller frees the bytes. */
struct file_contents {
    uint8_t *bytes;
    size_t size;
};

/* Reads a file or a pipe of at most `limit` bytes. The caller frees the bytes, which are followed
 * by a zero. The error names the path. */
bool whole_file_read(const char *path, size_t limit, uint8_t **bytes, size_t *size,
                     struct error *error);

/* Like whole_file_read, but stops early if `recognise` rejects the start of the file. That start is
 * returned, for the caller's parser to refuse. So a large file of the wrong kind is not loaded. */
bool whole_file_read_recognised(const char *path, size_t limit,
                                bool (*recognise)(const uint8_t *bytes, size_t size),
                                struct file_contents *contents, struct error *error);

/* The remaining functions take descriptors, and set errno when they return false. */

/* Reads an open file from its start. It must be a regular file of at most 256 MiB. */
bool whole_file_read_descriptor(int descriptor, struct file_contents *contents);

/* Writes all the bytes, continuing after a short or interrupted write. */
bool whole_file_write(int descriptor, const void *bytes, size_t size);

/* Creates a private file in an open folder, in place of any file of that name. On return its
 * contents are on the disk or, after a failure, the file is gone. */
bool whole_file_write_temporary(int folder, const char *temporary, struct file_contents contents);

/* Writes a temporary file and renames it. Even after a crash, `name` is the old file or the new. */
bool whole_file_replace(int folder, const char *temporary, const char *name,
                        struct file_contents contents);

/* Removes a temporary file after a failure, since it could keep a full disk full. This preserves
 * errno. */
void whole_file_remove_temporary(int folder, const char *temporary);

#endif
