/* Checks a container's header and checksum, and walks its sections. */
#include <inttypes.h>
#include <string.h>

#include "model/container/checksum.h"
#include "model/container/container.h"
#include "model/container/read_section.h"
#include "model/verify/verify.h"

#define refuse(error, ...) error_set(error, CONTAINER_MALFORMED, __VA_ARGS__)

bool container_recognise(const uint8_t *bytes, size_t size)
{
    /* Only the letters of the magic are compared, so that a file damaged by a transfer in text mode
     * still gets this reader's error message. */
    return size >= 5 && memcmp(bytes + 1, "PLCB", 4) == 0;
}

static unsigned version_at(const uint8_t *bytes, size_t at)
{
    return (unsigned)bytes_load(bytes + at, sizeof(uint16_t));
}

/* Checks the header and the checksum. The major version is checked before the size and the
 * checksum, because another version may store those differently. */
static bool check_frame(const uint8_t *bytes, size_t size, struct error *error)
{
    if (size < FORMAT_HEADER_BYTES + FORMAT_CHECKSUM_BYTES)
        return refuse(error, "the file is truncated: it ends in the header, at byte %zu", size);
    if (memcmp(bytes, FORMAT_MAGIC, FORMAT_MAGIC_BYTES) != 0)
        return refuse(error, "the first bytes are not a container's; was it copied as text?");
    const unsigned major = version_at(bytes, FORMAT_MAJOR_AT);
    if (major != CONTAINER_MAJOR)
        return refuse(error,
                      "the container has format version %u.%u, and this plcvm reads major "
                      "version %d; %scompile the source again",
                      major, version_at(bytes, FORMAT_MINOR_AT), CONTAINER_MAJOR,
                      major > CONTAINER_MAJOR ? "use a newer plcvm or " : "");
    const uint64_t declared = bytes_load(bytes + FORMAT_SIZE_AT, FORMAT_LENGTH_BYTES);
    if (declared != size)
        return refuse(error, "the file is %s: it has %zu bytes, and its header says %" PRIu64,
                      size < declared ? "truncated" : "too long", size, declared);
    const size_t covered = size - FORMAT_CHECKSUM_BYTES;
    return bytes_load(bytes + covered, FORMAT_CHECKSUM_BYTES) == checksum_crc32c(bytes, covered) ||
           refuse(error, "the file is damaged: its checksum does not match");
}

/* Returns FORMAT_SECTION_COUNT for an unknown tag. */
static size_t find_section(const char *tag)
{
    size_t index = 0;
    while (index < FORMAT_SECTION_COUNT &&
           memcmp(tag, format_sections[index].tag, FORMAT_TAG_BYTES) != 0)
        index++;
    return index;
}

static bool read_next_section(struct program *program, struct byte_reader *file,
                              bool seen[FORMAT_SECTION_COUNT], struct error *error)
{
    const size_t at = file->at;
    const char *tag = (const char *)bytes_take(file, FORMAT_TAG_BYTES);
    const uint8_t flags = bytes_read_u8(file);
    const uint32_t length = bytes_read_u32(file);
    if (file->overrun)
        return refuse(error, "byte %zu: a section's header is cut short", at);
    const struct byte_reader contents = {file->bytes, file->at, file->at + length, false};
    if (!bytes_take(file, length))
        return refuse(error, "section %.4s, byte %zu: it runs past the end of the file", tag, at);
    const size_t index = find_section(tag);
    if (index == FORMAT_SECTION_COUNT)
        return !(flags & FORMAT_REQUIRED) ||
               refuse(error, "section %.4s, byte %zu: it is required, but unknown", tag, at);
    if (seen[index])
        return refuse(error, "section %.4s, byte %zu: it appears twice", tag, at);
    seen[index] = true;
    return container_read_section(program, &format_sections[index], contents, error);
}

static bool read_sections(struct program *program, const uint8_t *bytes, size_t size,
                          struct error *error)
{
    struct byte_reader file = {bytes, FORMAT_HEADER_BYTES, size - FORMAT_CHECKSUM_BYTES, false};
    bool seen[FORMAT_SECTION_COUNT] = {false};
    while (file.at < file.end)
        if (!read_next_section(program, &file, seen, error))
            return false;
    for (size_t i = 0; i < FORMAT_SECTION_COUNT; i++)
        if (!seen[i] && !format_sections[i].is_optional)
            return refuse(error, "section %s is missing", format_sections[i].tag);
    return true;
}

struct program *container_read(const uint8_t *bytes, size_t size, struct error *error)
{
    if (!check_frame(bytes, size, error))
        return NULL;
    struct program *program = program_create();
    if (!program)
        (void)error_out_of_memory(error);
    else if (read_sections(program, bytes, size, error) && program_verify(program, error))
        return program;
    program_destroy(program);

    /* The checksum was right, so a container of a newer minor version most likely failed because it
     * uses a newer feature. */
    const unsigned minor = version_at(bytes, FORMAT_MINOR_AT);
    if (minor > CONTAINER_MINOR && error->code)
        error_prefix(error,
                     "this container of format %d.%u needs a newer plcvm (this one has %d.%d)",
                     CONTAINER_MAJOR, minor, CONTAINER_MAJOR, CONTAINER_MINOR);
    return NULL;
}
