#include "model/container/retain_file.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "model/container/checksum.h"
#include "model/container/container.h"

#define MAGIC "\x89PLCR\r\n\x1A"

enum {
    MAGIC_BYTES = 8,
    VERSION_AT = 8,
    SIZE_AT = 12,
    TIME_AT = 16,
    LAYOUT_SIZE_AT = 24,
    HEADER_BYTES = 28,
    NUMBER_BYTES = 4, /* the size of every number except the time */
};

static uint32_t number_at(struct retain_file file, size_t at)
{
    return (uint32_t)bytes_load(file.bytes + at, NUMBER_BYTES);
}

bool retain_file_create(struct retain_file *file, const struct program *layout, struct error *error)
{
    uint8_t *description = NULL;
    size_t length = 0;
    if (!container_write(layout, &description, &length, error))
        return false;
    const size_t size = HEADER_BYTES + length + layout->memory_size + NUMBER_BYTES;
    uint8_t *bytes = calloc(size, 1);
    if (bytes) {
        memcpy(bytes, MAGIC, MAGIC_BYTES);
        bytes_store(bytes + VERSION_AT, NUMBER_BYTES, RETAIN_FILE_VERSION);
        bytes_store(bytes + SIZE_AT, NUMBER_BYTES, size);
        bytes_store(bytes + LAYOUT_SIZE_AT, NUMBER_BYTES, length);
        memcpy(bytes + HEADER_BYTES, description, length);
        *file = (struct retain_file){bytes, size};
    }
    free(description);
    return bytes || error_out_of_memory(error);
}

bool retain_file_renew(struct retain_file *file, struct retain_file model, struct error *error)
{
    if (file->size == model.size &&
        memcmp(file->bytes + LAYOUT_SIZE_AT, model.bytes + LAYOUT_SIZE_AT,
               NUMBER_BYTES + number_at(model, LAYOUT_SIZE_AT)) == 0)
        return true;
    uint8_t *bytes = malloc(model.size);
    if (!bytes)
        return error_out_of_memory(error);
    free(file->bytes);
    *file = (struct retain_file){memcpy(bytes, model.bytes, model.size), model.size};
    return true;
}

void retain_file_seal(struct retain_file file, int64_t unix_seconds)
{
    const size_t covered = file.size - NUMBER_BYTES;
    bytes_store(file.bytes + TIME_AT, sizeof unix_seconds, (uint64_t)unix_seconds);
    bytes_store(file.bytes + covered, NUMBER_BYTES, checksum_crc32c(file.bytes, covered));
}

static bool check_frame(struct retain_file file, struct error *error)
{
    if (file.size < HEADER_BYTES + NUMBER_BYTES)
        return error_set(error, NULL, "it is cut short at %zu bytes", file.size);
    if (memcmp(file.bytes, MAGIC, MAGIC_BYTES) != 0)
        return error_set(error, NULL, "its first bytes are not a retain file's");
    if (number_at(file, SIZE_AT) != file.size)
        return error_set(error, NULL, "it has %zu bytes, and its header says %" PRIu32, file.size,
                         number_at(file, SIZE_AT));
    const size_t covered = file.size - NUMBER_BYTES;
    if (number_at(file, covered) != checksum_crc32c(file.bytes, covered))
        return error_set(error, NULL, "its checksum does not match");
    if (number_at(file, VERSION_AT) != RETAIN_FILE_VERSION)
        return error_set(error, NULL, "it has format version %" PRIu32 ", and this plcvm reads %d",
                         number_at(file, VERSION_AT), RETAIN_FILE_VERSION);
    return number_at(file, LAYOUT_SIZE_AT) <= covered - HEADER_BYTES ||
           error_set(error, NULL, "its layout runs past its end");
}

struct program *retain_file_check(struct retain_file file, struct error *error)
{
    if (!check_frame(file, error))
        return NULL;
    const size_t length = number_at(file, LAYOUT_SIZE_AT);
    struct program *layout = container_read(file.bytes + HEADER_BYTES, length, error);
    if (!layout || (layout->resources.count == 1 &&
                    HEADER_BYTES + length + layout->memory_size + NUMBER_BYTES == file.size))
        return layout;
    program_destroy(layout);
    error_format(error, NULL, "its values do not fit its layout");
    return NULL;
}

uint8_t *retain_file_values(struct retain_file file)
{
    return file.bytes + HEADER_BYTES + number_at(file, LAYOUT_SIZE_AT);
}

int64_t retain_file_time(struct retain_file file)
{
    return (int64_t)bytes_load(file.bytes + TIME_AT, sizeof(int64_t));
}

bool retain_files_agree(struct retain_file a, struct retain_file b)
{
    return a.bytes && b.bytes && a.size == b.size &&
           memcmp(a.bytes + LAYOUT_SIZE_AT, b.bytes + LAYOUT_SIZE_AT,
                  a.size - LAYOUT_SIZE_AT - NUMBER_BYTES) == 0;
}
