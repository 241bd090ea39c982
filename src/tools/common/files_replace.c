/* This is separate from files.c because the WebAssembly build uses that file and not this one. */
#include "tools/common/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "platform/os/whole_file.h"

/* This function and the next two return 0 or an errno value. */
static int close_after(int descriptor, int failure)
{
    return close(descriptor) != 0 && failure == 0 ? errno : failure;
}

static int write_in_place(const char *path, const uint8_t *bytes, size_t size)
{
    const int descriptor = open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    if (descriptor < 0)
        return errno;
    return close_after(descriptor, whole_file_write(descriptor, bytes, size) ? 0 : errno);
}

static int write_and_rename(const char *path, mode_t mode, const uint8_t *bytes, size_t size)
{
    const char *slash = strrchr(path, '/');
    char temporary[PATH_MAX];
    if (snprintf(temporary, sizeof temporary, "%.*s.plcvm-XXXXXX",
                 slash ? (int)(slash + 1 - path) : 0, path) >= PATH_MAX)
        return ENAMETOOLONG;
    const int descriptor = mkostemp(temporary, O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    (void)fchmod(descriptor, mode); /* some file systems have no modes */
    int failure = whole_file_write(descriptor, bytes, size) && fsync(descriptor) == 0 ? 0 : errno;
    failure = close_after(descriptor, failure);
    if (failure == 0 && rename(temporary, path) != 0)
        failure = errno;
    if (failure != 0)
        unlink(temporary);
    return failure;
}

static mode_t mode_of_new_file(void)
{
    const mode_t mask = umask(0);
    umask(mask);
    return DEFFILEMODE & ~mask;
}

bool files_replace(const char *path, const uint8_t *bytes, size_t size, struct error *error)
{
    struct stat old;
    char target[PATH_MAX];
    int failure = 0;
    if (stat(path, &old) != 0)
        failure = write_and_rename(path, mode_of_new_file(), bytes, size);
    else if (!S_ISREG(old.st_mode))
        failure = write_in_place(path, bytes, size);
    else if (realpath(path, target))
        failure = write_and_rename(target, old.st_mode & ACCESSPERMS, bytes, size);
    else
        failure = errno;
    return failure == 0 || error_set_errno(error, NULL, failure, "%s: cannot write", path);
}
