#include "platform/os/shared_object.h"

#include <dlfcn.h>
#include <errno.h>
#include <stddef.h>

/* dlopen is tried twice, because after a brief lack of memory dlerror blames the file. */
void *shared_object_open(const char *path, int flags, struct error *error)
{
    errno = 0;
    for (int tries = 0; tries < 2; tries++) {
        void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL | flags);
        if (handle)
            return handle;
    }
    /* A failed allocation has set errno by now. The errno value of a failed system call is set only
     * by the call of dlerror, so both are read. */
    const enum error_kind kind = error_kind_of_errno(errno);
    const char *text = dlerror();
    const int cause = errno;
    error_format(error, NULL, "%s", text);
    error->kind = kind == ERROR_GENERAL ? error_kind_of_errno(cause) : kind;
    return NULL;
}
