#include "service/retain/retain_disk.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "platform/os/whole_file.h"

#define NEWEST "retain.plcr"
#define PREVIOUS "retain.previous.plcr"
#define TEMPORARY "retain.tmp"

const char *retain_disk_name(enum retain_generation generation)
{
    return generation == RETAIN_NEWEST ? NEWEST : PREVIOUS;
}

static bool fail(const struct retain_disk *disk, const char *action, struct error *error)
{
    return error_set_errno(error, NULL, errno, "cannot %s %s", action, disk->path);
}

static bool exists(const struct retain_disk *disk, const char *name)
{
    struct stat status;
    return fstatat(disk->folder, name, &status, AT_SYMLINK_NOFOLLOW) == 0 || errno != ENOENT;
}

/* Creates each missing folder of a path, and syncs its parent so that the new name reaches the
 * disk. Failures are ignored here, since opening the folder reports them. */
static void create_folders(const char *path)
{
    char part[PATH_MAX];
    snprintf(part, sizeof part, "%s/", path);
    for (char *slash = strchr(part + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        const int folder = mkdir(part, 0700) == 0 ? open(part, O_DIRECTORY | O_CLOEXEC) : -1;
        *slash = '/';
        if (folder < 0)
            continue;
        const int parent = openat(folder, "..", O_DIRECTORY | O_CLOEXEC);
        if (parent >= 0) {
            fsync(parent);
            close(parent);
        }
        close(folder);
    }
}

void retain_disk_close(struct retain_disk *disk)
{
    if (disk->folder >= 0)
        close(disk->folder);
    disk->folder = -1;
}

/* The lock is taken on the folder, not on a file. That works on a read-only disk too, and leaves no
 * lock file that someone could delete. */
bool retain_disk_open(struct retain_disk *disk, const char *path, struct error *error)
{
    *disk = (struct retain_disk){.path = path};
    create_folders(path);
    disk->folder = open(path, O_DIRECTORY | O_CLOEXEC);
    if (disk->folder < 0)
        return fail(disk, "open or create", error);
    if (flock(disk->folder, LOCK_EX | LOCK_NB) == 0)
        return true;
    disk->is_taken = errno == EWOULDBLOCK;
    if (disk->is_taken)
        error_format(error, NULL,
                     "%s is in use by another daemon; give each a state_dir of its own", path);
    else
        fail(disk, "lock", error);
    retain_disk_close(disk);
    return false;
}

static void read_generation(const struct retain_disk *disk, const char *name,
                            struct retain_reading *reading)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", disk->path, name);
    struct retain_file file = {0};
    if (whole_file_read(path, RETAIN_FILE_MAX_BYTES, &file.bytes, &file.size, &reading->damage)) {
        reading->layout = retain_file_check(file, &reading->damage);
        if (!reading->layout)
            error_prefix(&reading->damage, "%s", path);
    }
    reading->is_damaged = !reading->layout;
    if (reading->layout)
        reading->file = file;
    else
        free(file.bytes);
}

void retain_disk_read(struct retain_disk *disk,
                      struct retain_reading readings[RETAIN_GENERATION_COUNT])
{
    for (enum retain_generation i = 0; i < RETAIN_GENERATION_COUNT; i++) {
        readings[i] = (struct retain_reading){0};
        if (exists(disk, retain_disk_name(i)))
            read_generation(disk, retain_disk_name(i), &readings[i]);
        disk->is_damaged[i] = readings[i].is_damaged;
    }
    disk->is_read = true;
}

bool retain_disk_is_gone(const struct retain_disk *disk)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/" NEWEST, disk->path);
    return access(path, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR);
}

/* Gives a file a new name such as retain.damaged-20240229T120000Z.plcr. */
static bool rename_unique(const struct retain_disk *disk, const char *from, const char *label,
                          struct retain_name *name, struct error *error)
{
    char moment[24] = "";
    struct tm parts;
    const time_t now = time(NULL);
    if (gmtime_r(&now, &parts))
        strftime(moment, sizeof moment, "%Y%m%dT%H%M%SZ", &parts);
    struct stat status;
    snprintf(name->text, sizeof name->text, "retain.%s-%s.plcr", label, moment);
    for (unsigned i = 2; fstatat(disk->folder, name->text, &status, AT_SYMLINK_NOFOLLOW) == 0; i++)
        snprintf(name->text, sizeof name->text, "retain.%s-%s-%u.plcr", label, moment, i);
    return (renameat(disk->folder, from, disk->folder, name->text) == 0 &&
            fsync(disk->folder) == 0) ||
           fail(disk, "rename a file in", error);
}

bool retain_disk_set_aside(struct retain_disk *disk, enum retain_generation generation,
                           struct retain_name *name, struct error *error)
{
    const char *label = disk->is_read ? "damaged" : "unread";
    if (!rename_unique(disk, retain_disk_name(generation), label, name, error))
        return false;
    disk->is_damaged[generation] = false;
    return true;
}

/* Returns whether the path still leads to the open folder, which may have been removed, replaced or
 * mounted over. */
static bool is_in_place(const struct retain_disk *disk)
{
    struct stat held;
    struct stat named;
    return disk->folder >= 0 && fstat(disk->folder, &held) == 0 && stat(disk->path, &named) == 0 &&
           held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

/* Opens the folder again if need be, and renames the files that must not be overwritten. */
static bool prepare_write(struct retain_disk *disk, struct error *error)
{
    if (!is_in_place(disk)) {
        retain_disk_close(disk);
        if (!retain_disk_open(disk, disk->path, error))
            return false;
    }
    for (enum retain_generation i = 0; i < RETAIN_GENERATION_COUNT; i++) {
        struct retain_name name;
        if ((disk->is_damaged[i] || !disk->is_read) && exists(disk, retain_disk_name(i)) &&
            !retain_disk_set_aside(disk, i, &name, error))
            return false;
        disk->is_damaged[i] = false;
    }
    disk->is_read = true;
    return true;
}

static bool write_temporary(const struct retain_disk *disk, struct retain_file file,
                            struct error *error)
{
    return whole_file_write_temporary(disk->folder, TEMPORARY,
                                      (struct file_contents){file.bytes, file.size}) ||
           fail(disk, "write to", error);
}

/* Makes the temporary file the newest, and the newest the previous. On a file system that cannot
 * exchange two names, a crash between the renames leaves only the previous file. */
static bool rotate_files(int folder)
{
    if (renameat2(folder, TEMPORARY, folder, NEWEST, RENAME_EXCHANGE) == 0)
        return renameat(folder, TEMPORARY, folder, PREVIOUS) == 0;
    return (renameat(folder, NEWEST, folder, PREVIOUS) == 0 || errno == ENOENT) &&
           renameat(folder, TEMPORARY, folder, NEWEST) == 0;
}

bool retain_disk_write(struct retain_disk *disk, struct retain_file file, struct error *error)
{
    return prepare_write(disk, error) && write_temporary(disk, file, error) &&
           ((rotate_files(disk->folder) && fsync(disk->folder) == 0) ||
            fail(disk, "rename a file in", error));
}

bool retain_disk_archive(struct retain_disk *disk, struct retain_file file,
                         struct retain_name *name, struct error *error)
{
    return prepare_write(disk, error) && write_temporary(disk, file, error) &&
           rename_unique(disk, TEMPORARY, "lost", name, error);
}
