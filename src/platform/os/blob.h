/* The whole contents of a file. Failures set errno. */
#ifndef PLCVM_OS_BLOB_H
#define PLCVM_OS_BLOB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct blob {
    uint8_t *bytes; /* from malloc */
    size_t size;
};

/* Refuses anything but a regular file of at most 256 MiB. */
bool blob_read(int descriptor, struct blob *blob);
bool blob_write(int descriptor, const void *bytes, size_t size);

/* Makes a private file in the open folder, in place of any of that name. On return its contents are
 * on the disk or, after a failure, the file is gone. */
bool blob_write_draft(int folder, const char *draft, struct blob blob);

/* The same, and then renames it: even after a crash, `name` is the old file or the new. */
bool blob_replace(int folder, const char *draft, const char *name, struct blob blob);

/* After a failure, whose errno it keeps. A draft that stayed could keep a full disk full. */
void blob_remove_draft(int folder, const char *draft);

#endif
