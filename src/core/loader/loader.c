#include "core/loader/loader.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "model/analysis/sharing.h"
#include "model/container/container.h"
#include "model/ironplc/iplc.h"
#include "model/verify/verify.h"

enum {
    READ_BYTES = 16 * 1024
};

struct contents {
    VECTOR(uint8_t) bytes;
    /* If this is set and rejects the beginning of the file, the rest is not read. The file's parser
     * then reports the error. */
    bool (*recognise)(const uint8_t *bytes, size_t size);
};

static bool too_large(size_t limit, struct error *error)
{
    return error_set(error, "V6002", "the file is larger than the limit of %zu MiB", limit >> 20);
}

static bool read_all(int descriptor, size_t limit, struct contents *contents, struct error *error)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return error_set_errno(error, "V6001", errno, "cannot read");
    if (S_ISCHR(status.st_mode) || S_ISBLK(status.st_mode))
        return error_set(error, "V6001", "this is a device, not a file");
    if ((uint64_t)status.st_size > limit)
        return too_large(limit, error);
    for (;;) {
        if (!vector_reserve(&contents->bytes, READ_BYTES))
            return error_out_of_memory(error);
        uint8_t *end = contents->bytes.items + contents->bytes.count;
        const ssize_t got = read(descriptor, end, READ_BYTES);
        const bool is_foreign = contents->recognise && contents->bytes.count >= READ_BYTES &&
                                !contents->recognise(contents->bytes.items, contents->bytes.count);
        if (got == 0 || is_foreign) {
            *end = 0;
            return true;
        }
        if (got < 0 && errno != EINTR)
            return error_set_errno(error, "V6001", errno, "cannot read");
        contents->bytes.count += got > 0 ? (uint32_t)got : 0;
        if (contents->bytes.count > limit)
            return too_large(limit, error);
    }
}

static bool read_file(const char *path, size_t limit, struct contents *contents,
                      struct error *error)
{
    /* Opening a pipe that nobody writes to must not hang; reading one that has a writer waits. */
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (descriptor < 0)
        return error_set_errno(error, "V6001", errno, "%s: cannot open", path);
    (void)fcntl(descriptor, F_SETFL, 0);
    const bool complete = read_all(descriptor, limit, contents, error);
    close(descriptor);
    if (complete)
        return true;
    free(contents->bytes.items);
    return error_locate(error, "%s", path);
}

bool loader_read_file(const char *path, size_t limit, uint8_t **bytes, size_t *size,
                      struct error *error)
{
    struct contents contents = {0};
    if (!read_file(path, limit, &contents, error))
        return false;
    *bytes = contents.bytes.items;
    *size = contents.bytes.count;
    return true;
}

bool loader_is_source(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && text_same_name(dot, ".st");
}

static struct program *import(const uint8_t *bytes, size_t size, struct error *error)
{
    struct program *program = iplc_import(bytes, size, error);
    if (program && program_verify(program, error))
        return program;
    program_destroy(program);
    return NULL;
}

struct program *loader_load(const char *path, struct error *error)
{
    if (loader_is_source(path)) {
        error_format(error, "V6002",
                     "%s: this is source text; compile it with plcvmc, and name the .plcb file",
                     path);
        return NULL;
    }
    uint8_t *bytes = NULL;
    size_t size = 0;
    if (!loader_read_file(path, PROGRAM_MAX_FILE_BYTES, &bytes, &size, error))
        return NULL;
    if (recording_recognise(bytes, size)) {
        free(bytes);
        error_format(error, "V6002", "%s: this is a recording; 'plcvm replay' runs it", path);
        return NULL;
    }
    struct program *program = container_recognise(bytes, size) ? container_read(bytes, size, error)
                                                               : import(bytes, size, error);
    free(bytes);
    if (program && sharing_derive(program, error))
        return program;
    program_destroy(program);
    error_prefix(error, "%s", path);
    return NULL;
}

struct recording *loader_load_recording(const char *path, struct error *error)
{
    struct contents contents = {.recognise = recording_recognise};
    if (!read_file(path, RECORDING_MAX_BYTES, &contents, error))
        return NULL;
    struct recording *recording = recording_read(contents.bytes.items, contents.bytes.count, error);
    if (!recording)
        error_prefix(error, "%s", path);
    return recording;
}
