#include "service/recording/recording_folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

#include "base/time_text.h"
#include "base/vector.h"

#define FOLDER "recordings"
#define TEMPORARY "recording.tmp"
#define DIGITS "[0-9][0-9]"
#define OWN_NAMES DIGITS DIGITS DIGITS DIGITS "-" DIGITS DIGITS DIGITS "." DIGITS "[0-9]-*.plcrec"

enum {
    SPARE_BYTES = 1 << 20 /* is left free on the disk, since retained values matter more */
};

struct recording_path recording_folder_path(const struct recording_folder *folder, int64_t unix_ms,
                                            const char *cause)
{
    const time_t seconds = (time_t)(unix_ms / 1000);
    struct tm parts = {0};
    char date[32] = "";
    gmtime_r(&seconds, &parts);
    strftime(date, sizeof date, "%Y%m%d-%H%M%S", &parts);
    /* The path is made absolute, since its reader does not know the daemon's working folder. */
    char *working = folder->state_dir[0] == '/' ? NULL : getcwd(NULL, 0);
    struct recording_path path;
    snprintf(path.text, sizeof path.text, "%s%s%s/" FOLDER "/%s.%03d-%s.plcrec",
             working ? working : "", working && working[1] ? "/" : "", folder->state_dir, date,
             (int)(unix_ms % 1000), cause);
    free(working);
    return path;
}

/* Creates the folder if need be. A failure sets errno. */
static int open_folder(const char *state_dir)
{
    const int parent = open(state_dir, O_DIRECTORY | O_CLOEXEC);
    if (parent < 0)
        return -1;
    const bool is_there = mkdirat(parent, FOLDER, 0700) == 0 ? fsync(parent) == 0 : errno == EEXIST;
    const int folder = is_there ? openat(parent, FOLDER, O_DIRECTORY | O_CLOEXEC) : -1;
    const int cause = errno;
    close(parent);
    errno = cause;
    return folder;
}

static bool has_space(int folder, size_t size)
{
    struct statvfs disk;
    if (fstatvfs(folder, &disk) != 0 || disk.f_blocks == 0 ||
        (uint64_t)disk.f_bavail * disk.f_frsize >= (uint64_t)size + SPARE_BYTES)
        return true;
    errno = ENOSPC;
    return false;
}

/* A failure sets errno. A temporary file that a crash has left is deleted first, to free its
 * space. */
static bool write_file(int folder, const char *name, struct file_contents contents)
{
    unlinkat(folder, TEMPORARY, 0);
    return has_space(folder, contents.size) &&
           whole_file_replace(folder, TEMPORARY, name, contents);
}

struct own_file {
    char name[NAME_MAX + 1];
    int64_t size;
    int64_t modified_ns;
};

struct own_files {
    VECTOR(struct own_file) list;
};

static int compare_newest_first(const void *left_pointer, const void *right_pointer)
{
    const struct own_file *left = left_pointer;
    const struct own_file *right = right_pointer;
    if (left->modified_ns != right->modified_ns)
        return left->modified_ns < right->modified_ns ? 1 : -1;
    return strcmp(right->name, left->name);
}

static int64_t modified_ns(const struct stat *status)
{
    const int64_t most = INT64_MAX / NS_PER_SECOND / 2;
    const int64_t seconds = status->st_mtim.tv_sec < 0 ? 0 : status->st_mtim.tv_sec;
    return (seconds < most ? seconds : most) * NS_PER_SECOND + status->st_mtim.tv_nsec;
}

/* Lists the other recordings, newest first. One for which there is no memory is left out, and is
 * pruned at a later save. */
static struct own_files list_others(int folder, const char *newest)
{
    struct own_files files = {0};
    const int copy = openat(folder, ".", O_DIRECTORY | O_CLOEXEC);
    DIR *listing = copy >= 0 ? fdopendir(copy) : NULL;
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        struct stat status;
        if (fnmatch(OWN_NAMES, entry->d_name, 0) != 0 || strcmp(entry->d_name, newest) == 0 ||
            fstatat(folder, entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0)
            continue;
        struct own_file file = {.size = status.st_size, .modified_ns = modified_ns(&status)};
        snprintf(file.name, sizeof file.name, "%s", entry->d_name);
        (void)vector_push(&files.list, file);
    }
    if (listing)
        closedir(listing);
    else if (copy >= 0)
        close(copy);
    if (files.list.count > 0)
        qsort(files.list.items, files.list.count, sizeof *files.list.items, compare_newest_first);
    return files;
}

/* Makes a file's time later than `before_ns`, so that the files' times give the order of saving
 * even if the clock has been set back. */
static void date_after(int folder, const char *name, int64_t before_ns)
{
    struct stat status;
    if (fstatat(folder, name, &status, 0) != 0 || modified_ns(&status) > before_ns)
        return;
    const int64_t later_ns = before_ns + NS_PER_MS;
    const struct timespec times[] = {{.tv_nsec = UTIME_OMIT},
                                     {later_ns / NS_PER_SECOND, later_ns % NS_PER_SECOND}};
    utimensat(folder, name, times, 0);
}

static void prune(const struct recording_folder *limits, int folder, const char *newest,
                  size_t newest_size)
{
    const struct own_files others = list_others(folder, newest);
    if (others.list.count > 0)
        date_after(folder, newest, others.list.items[0].modified_ns);
    int64_t bytes = (int64_t)newest_size;
    for (uint32_t i = 0; i < others.list.count; i++) {
        bytes += others.list.items[i].size;
        if (i + 1 >= limits->max_files || bytes > limits->max_bytes)
            unlinkat(folder, others.list.items[i].name, 0);
    }
    free(others.list.items);
}

bool recording_folder_write(const struct recording_folder *folder,
                            const struct recording_path *path, struct file_contents contents,
                            struct error *error)
{
    if ((int64_t)contents.size > folder->max_bytes)
        return error_set(
            error, NULL,
            "cannot write %s: its %zu bytes are more than recorder.max_disk_mib allows", path->text,
            contents.size);
    const char *name = basename(path->text);
    const int descriptor = open_folder(folder->state_dir);
    const int cause = descriptor >= 0 && write_file(descriptor, name, contents) ? 0 : errno;
    if (cause == 0)
        prune(folder, descriptor, name, contents.size);
    if (descriptor >= 0)
        close(descriptor);
    return cause == 0 || error_set_errno(error, NULL, cause, "cannot write %s", path->text);
}
