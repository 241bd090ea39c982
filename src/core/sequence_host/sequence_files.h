/* Performs the file operations of sequences. Their files are plain files in one folder,
 * STATE/files, whose total size is limited. These calls block, and only one thread at a time may
 * make them. */
#ifndef PLCVM_SEQUENCE_HOST_SEQUENCE_FILES_H
#define PLCVM_SEQUENCE_HOST_SEQUENCE_FILES_H

#include "core/sequences/sequencer.h"

enum {
    SEQUENCE_FILES_DEFAULT_MIB = 64,
    SEQUENCE_FILES_MAX_COUNT = 1000,
    SEQUENCE_FILES_MAX_NAME = 100,
};

struct sequence_files {
    const char *state_dir; /* made when first needed; if NULL, every operation fails */
    int64_t max_bytes;
    bool is_durable; /* each change is synced to disk before its operation returns */
};

/* Returns the number of bytes read into `room`, or a file's size, or 0 for the other operations.
 * After a failure it returns -1, and `error` has a message unless the file to be read, measured or
 * deleted merely does not exist. */
int64_t sequence_files_perform(const struct sequence_files *files,
                               const struct file_request *request, uint8_t *room,
                               struct error *error);

/* Removes the files, their folder, and the state folder if that leaves it empty. Returns how many
 * files there were. */
uint32_t sequence_files_discard(const struct sequence_files *files);

#endif
