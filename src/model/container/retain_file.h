/* A retain file: values, after a container that gives their names and types. docs/retain.md
 * describes it. */
#ifndef PLCVM_CONTAINER_RETAIN_FILE_H
#define PLCVM_CONTAINER_RETAIN_FILE_H

#include <stddef.h>

#include "base/error.h"
#include "model/program/program.h"

enum {
    RETAIN_FILE_VERSION = 1,
    RETAIN_FILE_MAX_BYTES = PROGRAM_MAX_FILE_BYTES + PROGRAM_MAX_MEMORY + 64,
};

/* All zero is none. free(bytes) releases it. */
struct retain_file {
    uint8_t *bytes;
    size_t size;
};

/* Makes a file for a layout (see retain_layout.h), to be filled in and sealed. */
bool retain_file_create(struct retain_file *file, const struct program *layout,
                        struct error *error);
/* Makes `file` a copy of the model, unless it has that layout already. */
bool retain_file_renew(struct retain_file *file, struct retain_file model, struct error *error);
void retain_file_seal(struct retain_file file, int64_t unix_seconds);

/* Checks a file that was read, and returns its layout for the caller to destroy. */
struct program *retain_file_check(struct retain_file file, struct error *error);

/* These need a file that was created or checked. The values are the layout's memory. */
uint8_t *retain_file_values(struct retain_file file);
int64_t retain_file_time(struct retain_file file);

/* Whether two have the same layout and values, whenever they were sealed. */
bool retain_files_agree(struct retain_file a, struct retain_file b);

#endif
