#include "tools/common/files.h"

#include <sys/stat.h>

bool files_include(const char *const *others, size_t count, const char *path)
{
    struct stat file;
    struct stat other;
    if (stat(path, &file) != 0)
        return false;
    for (size_t i = 0; i < count; i++)
        if (stat(others[i], &other) == 0 && other.st_dev == file.st_dev &&
            other.st_ino == file.st_ino)
            return true;
    return false;
}
