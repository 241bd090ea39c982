#include "platform/os/whole_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/vector.h"

enum {
    LARGEST_FILE = 256 << 20,
    READ_BYTES = 16 * 1024,
};

struct reader {
    VECTOR(uint8_t) bytes;
    bool (*recognise)(const uint8_t *bytes, size_t size); /* or NULL */
};

static bool too_large(size_t limit, struct error *error)
{
    return error_set(error, "V6002", "the file is larger than the limit of %zu MiB", limit >> 20);
}

static bool read_all(int descriptor, size_t limit, struct reader *reader, struct error *error)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return error_set_errno(error, "V6001", errno, "cannot read");
    if (S_ISCHR(status.st_mode) || S_ISBLK(status.st_mode))
        return error_set(error, "V6001", "this is a device, not a file");
    if ((uint64_t)status.st_size > limit)
        return too_large(limit, error);
    for (;;) {
        if (!vector_reserve(&reader->bytes, READ_BYTES))
            return error_out_of_memory(error);
        uint8_t *end = reader->bytes.items + reader->bytes.count;
        const ssize_t got = read(descriptor, end, READ_BYTES);
        const bool is_rejected = reader->recognise && reader->bytes.count >= READ_BYTES &&
                                 !reader->recognise(reader->bytes.items, reader->bytes.count);
        if (got == 0 || is_rejected) {
            *end = 0;
            return true;
        }
        if (got < 0 && errno != EINTR)
            return error_set_errno(error, "V6001", errno, "cannot read");
        reader->bytes.count += got > 0 ? (uint32_t)got : 0;
        if (reader->bytes.count > limit)
            return too_large(limit, error);
    }
}

bool whole_file_read_recognised(const char *path, size_t limit,
                                bool (*recognise)(const uint8_t *bytes, size_t size),
                                struct file_contents *contents, struct error *error)
{
    /* Opening a pipe that nobody writes to must not hang; reading one that has a writer waits. */
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (descriptor < 0)
        return error_set_errno(error, "V6001", errno, "%s: cannot open", path);
    (void)fcntl(descriptor, F_SETFL, 0);
    struct reader reader = {.recognise = recognise};
    const bool complete = read_all(descriptor, limit, &reader, error);
    close(descriptor);
    if (!complete) {
        free(reader.bytes.items);
        return error_locate(error, "%s", path);
    }
    *contents = (struct file_contents){reader.bytes.items, reader.bytes.count};
    return true;
}

bool whole_file_read(const char *path, size_t limit, uint8_t **bytes, size_t *size,
                     struct error *error)
{
    struct file_contents contents;
    if (!whole_file_read_recognised(path, limit, NULL, &contents, error))
        return false;
    *bytes = contents.bytes;
    *size = contents.size;
    return true;
}

bool whole_file_read_descriptor(int descriptor, struct file_contents *contents)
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
    *contents = (struct file_contents){bytes, size};
    return true;
}

bool whole_file_write(int descriptor, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(descriptor, (const uint8_t *)bytes + done, size - done);
        if (count < 0 && errno != EINTR)
            return false;
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

void whole_file_remove_temporary(int folder, const char *temporary)
{
    const int cause = errno;
    unlinkat(folder, temporary, 0);
    errno = cause;
}

bool whole_file_write_temporary(int folder, const char *temporary, struct file_contents contents)
{
    unlinkat(folder, temporary, 0);
    const int file = openat(folder, temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        return false;
    const bool is_written =
        whole_file_write(file, contents.bytes, contents.size) && fsync(file) == 0;
    const int cause = errno;
    close(file);
    errno = cause;
    if (!is_written)
        whole_file_remove_temporary(folder, temporary);
    return is_written;
}

bool whole_file_replace(int folder, const char *temporary, const char *name,
                        struct file_contents contents)
{
    if (!whole_file_write_temporary(folder, temporary, contents))
        return false;
    if (renameat(folder, temporary, folder, name) == 0)
        return fsync(folder) == 0;
    whole_file_remove_temporary(folder, temporary);
    return false;
}
