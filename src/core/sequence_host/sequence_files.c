/* A file's name has no slash and is opened without following symbolic links, so it cannot lead out
 * of the folder. */
#include "core/sequence_host/sequence_files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "platform/os/whole_file.h"

#define FOLDER "files"
#define TEMPORARY_NAME ".draft" /* no sequence can name it */

/* The state of one operation. After a failure, `problem` gives the cause or, if it is NULL, errno
 * does. */
struct operation {
    const struct sequence_files *files;
    const struct file_request *request;
    DIR *listing;
    int folder;
    const char *problem;
    char problem_text[96];
};

static bool is_proper_name(const char *name)
{
    static const char allowed[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-.";
    const size_t length = strlen(name);
    return length > 0 && length <= SEQUENCE_FILES_MAX_NAME && strspn(name, allowed) == length &&
           name[0] != '.' && name[0] != '-';
}

static DIR *open_folder(const char *state_dir, bool creates)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/" FOLDER "/", state_dir) >= (int)sizeof path) {
        errno = ENAMETOOLONG;
        return NULL;
    }
    const bool is_missing = creates && access(path, F_OK) != 0;
    for (char *slash = strchr(path + 1, '/'); is_missing && slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path, 0750); /* opening it reports what went wrong */
        *slash = '/';
    }
    path[strlen(path) - 1] = '\0';
    const int folder = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    DIR *listing = folder >= 0 ? fdopendir(folder) : NULL;
    if (folder >= 0 && !listing)
        close(folder);
    return listing;
}

static int64_t close_with(int file, int64_t answer)
{
    const int cause = errno;
    close(file);
    errno = cause;
    return answer;
}

/* Opens a regular file. One with several hard links is refused, since it could also be a file
 * outside the folder. */
static int open_plain(struct operation *operation, const char *name, int flags, struct stat *status)
{
    const int file =
        openat(operation->folder, name, flags | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0640);
    if (file >= 0 && fstat(file, status) == 0 && S_ISREG(status->st_mode) && status->st_nlink == 1)
        return file;
    if (file >= 0 || errno == ELOOP)
        operation->problem = "it is a link, or no plain file";
    return file >= 0 ? (int)close_with(file, -1) : -1;
}

static bool has_room(struct operation *operation)
{
    const struct file_request *request = operation->request;
    int64_t total = request->size;
    uint32_t others = 0;
    for (const struct dirent *entry; (entry = readdir(operation->listing));) {
        struct stat status;
        const bool is_target = strcmp(entry->d_name, request->name) == 0;
        if (entry->d_name[0] == '.' || (is_target && request->operation == SEQUENCE_FILE_WRITE) ||
            fstatat(operation->folder, entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0)
            continue;
        total += status.st_size;
        others += !is_target;
    }
    if (total <= operation->files->max_bytes && others < SEQUENCE_FILES_MAX_COUNT)
        return true;
    snprintf(operation->problem_text, sizeof operation->problem_text,
             "the folder would exceed its limit of %" PRId64 " MiB or %d files",
             operation->files->max_bytes >> 20, SEQUENCE_FILES_MAX_COUNT);
    operation->problem = operation->problem_text;
    return false;
}

static bool write_all(const struct operation *operation, int file)
{
    const struct file_request *request = operation->request;
    return whole_file_write(file, request->text, request->size) &&
           (!operation->files->is_durable || fdatasync(file) == 0);
}

static int64_t sync_names(const struct operation *operation)
{
    return operation->files->is_durable ? fsync(operation->folder) : 0;
}

/* A record is appended whole or not at all. */
static int64_t append(struct operation *operation)
{
    struct stat status;
    const int file =
        open_plain(operation, operation->request->name, O_WRONLY | O_APPEND | O_CREAT, &status);
    if (file < 0)
        return -1;
    if (write_all(operation, file))
        return close_with(file, status.st_size == 0 ? sync_names(operation) : 0);
    const int cause = errno;
    if (ftruncate(file, status.st_size) == 0)
        errno = cause;
    return close_with(file, -1);
}

static int64_t replace(struct operation *operation)
{
    struct stat status;
    unlinkat(operation->folder, TEMPORARY_NAME, 0);
    const int file = open_plain(operation, TEMPORARY_NAME, O_WRONLY | O_CREAT | O_EXCL, &status);
    if (file < 0)
        return -1;
    if (close_with(file, write_all(operation, file) ? 0 : -1) == 0 &&
        renameat(operation->folder, TEMPORARY_NAME, operation->folder, operation->request->name) ==
            0)
        return sync_names(operation);
    whole_file_remove_temporary(operation->folder, TEMPORARY_NAME);
    return -1;
}

static int64_t inspect(struct operation *operation, uint8_t *room)
{
    const struct file_request *request = operation->request;
    struct stat status;
    const int file = open_plain(operation, request->name, O_RDONLY, &status);
    if (file < 0)
        return -1;
    return close_with(file, request->operation == SEQUENCE_FILE_SIZE
                                ? status.st_size
                                : pread(file, room, request->size, request->offset));
}

static int64_t perform(struct operation *operation, uint8_t *room)
{
    switch (operation->request->operation) {
    case SEQUENCE_FILE_APPEND:
        return has_room(operation) ? append(operation) : -1;
    case SEQUENCE_FILE_WRITE:
        return has_room(operation) ? replace(operation) : -1;
    case SEQUENCE_FILE_DELETE:
        return unlinkat(operation->folder, operation->request->name, 0) == 0 ? sync_names(operation)
                                                                             : -1;
    default:
        return inspect(operation, room);
    }
}

int64_t sequence_files_perform(const struct sequence_files *files,
                               const struct file_request *request, uint8_t *room,
                               struct error *error)
{
    const bool writes =
        request->operation == SEQUENCE_FILE_APPEND || request->operation == SEQUENCE_FILE_WRITE;
    struct operation operation = {.files = files, .request = request};
    int64_t answer = -1;
    if (!files->state_dir)
        operation.problem = "there is no state folder; set state_dir";
    else if (!is_proper_name(request->name))
        operation.problem = "a name has 1 to 100 letters, digits, '_', '-' and '.', and starts "
                            "with neither of the last two";
    else
        operation.listing = open_folder(files->state_dir, writes);
    if (operation.listing) {
        operation.folder = dirfd(operation.listing);
        answer = perform(&operation, room);
    }
    const int cause = errno;
    if (operation.listing)
        closedir(operation.listing);
    *error = (struct error){0};
    if (answer < 0 && (operation.problem || writes || cause != ENOENT))
        error_format(error, NULL, "a sequence cannot %s file '%s': %s",
                     writes                                       ? "write"
                     : request->operation == SEQUENCE_FILE_DELETE ? "delete"
                                                                  : "read",
                     request->name, operation.problem ? operation.problem : strerror(cause));
    if (answer < 0 && !operation.problem)
        error->kind = error_kind_of_errno(cause);
    return answer;
}

uint32_t sequence_files_discard(const struct sequence_files *files)
{
    uint32_t count = 0;
    DIR *listing = open_folder(files->state_dir, false);
    for (const struct dirent *entry; listing && (entry = readdir(listing));)
        count += unlinkat(dirfd(listing), entry->d_name, 0) == 0;
    if (listing)
        closedir(listing);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/" FOLDER, files->state_dir);
    rmdir(path);
    rmdir(files->state_dir);
    return count;
}
