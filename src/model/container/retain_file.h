/* The format of a retain file: a container that gives the names and types of the retained
 * variables, followed by their values. docs/reference/retain-format.md describes it. */
#ifndef PLCVM_CONTAINER_RETAIN_FILE_H
#define PLCVM_CONTAINER_RETAIN_FILE_H

#include <stddef.h>

#include "base/error.h"
#include "model/program/program.h"

enum {
    RETAIN_FILE_VERSION = 1,
    RETAIN_FILE_MAX_BYTES = PROGRAM_MAX_FILE_BYTES + PROGRAM_MAX_MEMORY + 64,
};

/* The bytes of a retain file. A zeroed struct holds no file, and free(bytes) releases one. */
struct retain_file {
    uint8_t *bytes;
    size_t size;
};

/* Makes a file for a layout (see model/migrate/retain_layout.h). The caller fills in the values and
 * then calls retain_file_seal. */
bool retain_file_create(struct retain_file *file, const struct program *layout,
                        struct error *error);
/* Makes `file` a copy of `model`. If it already has the same layout, it is left unchanged. */
bool retain_file_renew(struct retain_file *file, struct retain_file model, struct error *error);
/* Writes the time and the checksum. This must follow the last change to the values. */
void retain_file_seal(struct retain_file file, int64_t unix_seconds);

/* Checks a file that was read, and returns its layout for the caller to destroy. */
struct program *retain_file_check(struct retain_file file, struct error *error);

/* These two need a file that was created or checked. The values have the form of the layout's
 * memory. */
uint8_t *retain_file_values(struct retain_file file);
int64_t retain_file_time(struct retain_file file);

/* Whether two files have the same layout and values. Their times may differ. */
bool retain_files_agree(struct retain_file a, struct retain_file b);

#endif
