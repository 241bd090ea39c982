/* Each entry is a file that is named by its key. It holds the shared object, followed by a digest
 * of the key and the object. */
#include "engines/native/native_cache.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum {
    DIGEST_BYTES = 32,
    KEY_DIGITS = 2 * NATIVE_KEY_BYTES,
    NAME_SIZE = KEY_DIGITS + 32,
};

static bool is_private(int descriptor)
{
    struct stat status;
    return fstat(descriptor, &status) == 0 && status.st_uid == geteuid() &&
           (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

int native_cache_open(const char *path, struct error *error)
{
    const int folder = mkdir(path, 0700) == 0 || errno == EEXIST
                           ? open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)
                           : -1;
    if (folder < 0) {
        if (errno == ENOTDIR)
            error_format(error, NULL, "%s: it is a link or a file, not a folder", path);
        else
            error_format_errno(error, NULL, errno, "%s", path);
        return -1;
    }
    if (is_private(folder))
        return folder;
    close(folder);
    error_format(error, NULL, "%s: it must belong to this user, and nobody else may write to it",
                 path);
    return -1;
}

static void name_entry(const struct native_key *key, char name[NAME_SIZE])
{
    sodium_bin2hex(name, NAME_SIZE, key->bytes, sizeof key->bytes);
}

static void digest_of(const struct native_key *key, struct file_contents object, uint8_t *digest)
{
    crypto_generichash(digest, DIGEST_BYTES, object.bytes, object.size, key->bytes,
                       sizeof key->bytes);
}

static bool check_and_strip_digest(const struct native_key *key, struct file_contents *entry)
{
    uint8_t digest[DIGEST_BYTES];
    if (entry->size <= DIGEST_BYTES)
        return false;
    entry->size -= DIGEST_BYTES;
    digest_of(key, *entry, digest);
    return memcmp(digest, entry->bytes + entry->size, DIGEST_BYTES) == 0;
}

bool native_cache_fetch(int folder, const struct native_key *key, struct file_contents *object)
{
    char name[NAME_SIZE];
    name_entry(key, name);
    const int file = openat(folder, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return false;
    struct file_contents entry = {0};
    const bool is_valid = is_private(file) && whole_file_read_descriptor(file, &entry) &&
                          check_and_strip_digest(key, &entry);
    if (is_valid) {
        futimens(file, NULL);
        *object = entry;
    } else {
        free(entry.bytes);
    }
    close(file);
    return is_valid;
}

static bool is_older(struct timespec one, struct timespec other)
{
    return one.tv_sec != other.tv_sec ? one.tv_sec < other.tv_sec : one.tv_nsec < other.tv_nsec;
}

/* Removes the oldest entry if `incoming` more bytes would not fit, and returns whether it did.
 * Temporary files count as entries, so those that a crash left are removed in time. */
static bool drop_oldest_if_full(DIR *listing, size_t incoming)
{
    char oldest[NAME_MAX + 1] = "";
    struct timespec oldest_use = {0};
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t bytes = incoming;
    unsigned count = 1;
    rewinddir(listing);
    for (const struct dirent *entry = NULL; (entry = readdir(listing));) {
        struct stat status;
        if (strspn(entry->d_name, "0123456789abcdef") != KEY_DIGITS ||
            fstatat(dirfd(listing), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0 ||
            S_ISDIR(status.st_mode))
            continue;
        count++;
        bytes += (uint64_t)status.st_size;
        /* An entry from the future was used before the clock was set back. Treat it as the oldest,
         * or it would never be removed. */
        if (is_older(now, status.st_mtim))
            status.st_mtim = (struct timespec){0};
        if (!oldest[0] || is_older(status.st_mtim, oldest_use)) {
            snprintf(oldest, sizeof oldest, "%s", entry->d_name);
            oldest_use = status.st_mtim;
        }
    }
    return (count > NATIVE_CACHE_ENTRIES || bytes > NATIVE_CACHE_BYTES) &&
           unlinkat(dirfd(listing), oldest, 0) == 0;
}

static void make_room(int folder, size_t incoming)
{
    const int copy = fcntl(folder, F_DUPFD_CLOEXEC, 0);
    if (copy < 0)
        return;
    DIR *listing = fdopendir(copy);
    if (!listing) {
        close(copy);
        return;
    }
    while (drop_oldest_if_full(listing, incoming))
        continue;
    closedir(listing);
}

/* No fsync is needed, because the digest reveals an entry that a power cut has damaged. */
bool native_cache_store(int folder, const struct native_key *key, struct file_contents object,
                        struct error *error)
{
    if (object.size > NATIVE_CACHE_BYTES - DIGEST_BYTES)
        return error_set(error, NULL, "the code is larger than the whole cache");
    char name[NAME_SIZE];
    char temporary_name[NAME_SIZE];
    uint8_t digest[DIGEST_BYTES];
    name_entry(key, name);
    snprintf(temporary_name, sizeof temporary_name, "%s.%08x", name,
             (unsigned)randombytes_random());
    digest_of(key, object, digest);
    make_room(folder, object.size + DIGEST_BYTES);
    const int file = openat(folder, temporary_name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    const bool stored = (file >= 0 && whole_file_write(file, object.bytes, object.size) &&
                         whole_file_write(file, digest, sizeof digest) &&
                         renameat(folder, temporary_name, folder, name) == 0) ||
                        error_set_errno(error, NULL, errno, "cannot write an entry");
    if (file >= 0)
        close(file);
    if (!stored)
        unlinkat(folder, temporary_name, 0);
    return stored;
}
