#include "platform/os/blob.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    LARGEST_FILE = 256 << 20
};

bool blob_read(int descriptor, struct blob *blob)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return false;
    if (!S_ISREG(status.st_mode) || status.st_size > LARGEST_FILE) {
        errno = S_ISREG(status.st_mode) ? EFBIG : EINVAL;
        return false;
    }
    const size_t size = (size_t)status.st_size;
    uint8_t *bytes = malloc(size + 1);
    if (!bytes)
        return false;
    for (size_t done = 0; done < size;) {
        const ssize_t count = pread(descriptor, bytes + done, size - done, (off_t)done);
        if (count <= 0) {
            const int cause = count == 0 ? EIO : errno;
            free(bytes);
            errno = cause;
            return false;
        }
        done += (size_t)count;
    }
    *blob = (struct blob){bytes, size};
    return true;
}

bool blob_write(int descriptor, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(descriptor, (const uint8_t *)bytes + done, size - done);
        if (count < 0 && errno != EINTR)
            return false;
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

void blob_remove_draft(int folder, const char *draft)
{
    const int cause = errno;
    unlinkat(folder, draft, 0);
    errno = cause;
}

bool blob_write_draft(int folder, const char *draft, struct blob blob)
{
    unlinkat(folder, draft, 0);
    const int file = openat(folder, draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        return false;
    const bool is_written = blob_write(file, blob.bytes, blob.size) && fsync(file) == 0;
    const int cause = errno;
    close(file);
    errno = cause;
    if (!is_written)
        blob_remove_draft(folder, draft);
    return is_written;
}

bool blob_replace(int folder, const char *draft, const char *name, struct blob blob)
{
    if (!blob_write_draft(folder, draft, blob))
        return false;
    if (renameat(folder, draft, folder, name) == 0)
        return fsync(folder) == 0;
    blob_remove_draft(folder, draft);
    return false;
}
