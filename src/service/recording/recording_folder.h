/* The folder of recordings in the state folder. Only recording_folder_write waits for the disk. */
#ifndef PLCVM_RECORDING_RECORDING_FOLDER_H
#define PLCVM_RECORDING_RECORDING_FOLDER_H

#include <limits.h>

#include "base/error.h"
#include "platform/os/whole_file.h"

struct recording_folder {
    const char *state_dir;
    int64_t max_files;
    int64_t max_bytes;
};

struct recording_path {
    char text[PATH_MAX];
};

/* Returns a path such as ".../recordings/20260301-021500.250-V4001.plcrec". The time is in
 * milliseconds since 1970. */
struct recording_path recording_folder_path(const struct recording_folder *folder, int64_t unix_ms,
                                            const char *cause);

/* Writes a recording, which appears whole or not at all. Then deletes the oldest ones, as far as
 * the limits demand. One that a user has renamed is neither deleted nor counted. Only one thread at
 * a time may call this. */
bool recording_folder_write(const struct recording_folder *folder,
                            const struct recording_path *path, struct file_contents contents,
                            struct error *error);

#endif
