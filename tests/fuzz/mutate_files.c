/* Mutators for the binary formats. A container and a recording have the same layout of sections. */
#include <stdlib.h>

#include "base/bytes.h"
#include "core/recording/format.h"
#include "fuzz.h"
#include "model/container/checksum.h"
#include "model/container/container.h"
#include "model/container/format.h"
#include "mutate.h"

enum {
    NUMBER_BYTES = 4,
    SECTION_LENGTH_AT = FORMAT_TAG_BYTES + 1,
    SECTION_HEADER_BYTES = SECTION_LENGTH_AT + NUMBER_BYTES,
    RETAIN_LAYOUT_SIZE_AT = 24,
    IPLC_HEADER_BYTES = 256,
    IPLC_SECTIONS_AT = 152, /* the offset and size of each */
    IPLC_SECTION_COUNT = 5,
    IPLC_CODE_SECTION = 3,
    RARELY = 16,
};

static size_t number_at(struct mutant mutant, size_t at)
{
    return (size_t)bytes_load(mutant.bytes + at, NUMBER_BYTES);
}

static size_t mutate_bytes(struct mutant mutant, uint64_t *seed)
{
    if (mutant.room == 0)
        return 0;
    const size_t room = mutant.size > 0 && one_in(seed, 2) ? mutant.size : mutant.room;
    return LLVMFuzzerMutate(mutant.bytes, mutant.size, room);
}

/* Mutates without changing the size, so that lengths and offsets stay valid. */
static size_t mutate_in_place(struct mutant mutant, uint64_t *seed)
{
    if (mutant.size == 0)
        return 0;
    const size_t at = seeded_below(seed, mutant.size);
    const size_t length = 1 + seeded_below(seed, 8);
    if (length > mutant.size - at || one_in(seed, 3))
        mutant.bytes[at] = (uint8_t)(mutant.bytes[at] + seeded_below(seed, 9) - 4);
    else if (one_in(seed, 3))
        memmove(mutant.bytes + at, mutant.bytes + seeded_below(seed, mutant.size - length), length);
    else
        LLVMFuzzerMutate(mutant.bytes + at, length, length);
    return mutant.size;
}

/* Mutates the bytes that follow their own length. */
static size_t mutate_counted(struct mutant whole, size_t length_at, mutator *mutate, uint64_t *seed)
{
    const size_t at = length_at + NUMBER_BYTES;
    const size_t length = number_at(whole, length_at);
    const size_t room = whole.room - whole.size + length;
    const struct mutant part = {malloc(room + 1), length, room};
    if (!part.bytes)
        fuzz_fail("out of memory");
    memcpy(part.bytes, whole.bytes + at, length);
    const size_t new_length = mutate(part, seed);
    bytes_store(whole.bytes + length_at, NUMBER_BYTES, new_length);
    const size_t size = mutant_replace(whole, at, length, part.bytes, new_length);
    free(part.bytes);
    return size;
}

/* Corrects the size and the checksum. All three formats have the size at the same offset, and end
 * with the checksum. */
static size_t seal(uint8_t *bytes, size_t size)
{
    if (size < FORMAT_HEADER_BYTES + FORMAT_CHECKSUM_BYTES)
        return size;
    const size_t covered = size - FORMAT_CHECKSUM_BYTES;
    bytes_store(bytes + FORMAT_SIZE_AT, NUMBER_BYTES, size);
    bytes_store(bytes + covered, FORMAT_CHECKSUM_BYTES, checksum_crc32c(bytes, covered));
    return size;
}

static size_t mutate_frame(struct mutant file, uint64_t *seed)
{
    const size_t size = mutate_bytes(file, seed);
    return one_in(seed, 4) ? size : seal(file.bytes, size);
}

/* Returns the offset of a random section, or 0. */
static size_t pick_section(struct mutant file, uint64_t *seed)
{
    size_t picked = 0;
    uint32_t count = 0;
    for (size_t at = FORMAT_HEADER_BYTES, end = 0; at + SECTION_HEADER_BYTES <= file.size;
         at = end) {
        end = at + SECTION_HEADER_BYTES + number_at(file, at + SECTION_LENGTH_AT);
        if (end <= file.size && one_in(seed, ++count))
            picked = at;
    }
    return picked;
}

/* Returns 0 unless the file holds a program. */
static size_t mutate_model(struct mutant file, uint64_t *seed)
{
    struct error error;
    struct program *program = container_read(file.bytes, file.size, &error);
    if (!program)
        return 0;
    do
        mutate_program(program, seed);
    while (one_in(seed, 4));
    uint8_t *bytes = NULL;
    size_t size = 0;
    if (container_write(program, &bytes, &size, &error))
        size = mutant_replace(file, 0, file.size, bytes, size);
    free(bytes);
    program_destroy(program);
    return size;
}

size_t mutate_container(struct mutant mutant, uint64_t *seed)
{
    const size_t size = one_in(seed, 4) ? 0 : mutate_model(mutant, seed);
    if (size > 0)
        return size;
    const size_t at = pick_section(mutant, seed);
    if (at == 0 || one_in(seed, RARELY))
        return mutate_frame(mutant, seed);
    return seal(mutant.bytes, mutate_counted(mutant, at + SECTION_LENGTH_AT, mutate_bytes, seed));
}

size_t mutate_retain_file(struct mutant mutant, uint64_t *seed)
{
    const size_t layout_at = RETAIN_LAYOUT_SIZE_AT + NUMBER_BYTES;
    if (mutant.size < layout_at || one_in(seed, RARELY) ||
        number_at(mutant, RETAIN_LAYOUT_SIZE_AT) > mutant.size - layout_at)
        return mutate_frame(mutant, seed);
    if (!one_in(seed, 3))
        return seal(mutant.bytes,
                    mutate_counted(mutant, RETAIN_LAYOUT_SIZE_AT, mutate_container, seed));
    const size_t values_at = layout_at + number_at(mutant, RETAIN_LAYOUT_SIZE_AT);
    mutate_in_place((struct mutant){mutant.bytes + values_at, mutant.size - values_at, 0}, seed);
    return seal(mutant.bytes, mutant.size);
}

/* The last track's log is what follows a length that reaches the segment's end. */
static size_t mutate_segment(struct mutant segment, uint64_t *seed)
{
    for (size_t at = 0; at + NUMBER_BYTES < segment.size; at++)
        if (number_at(segment, at) == segment.size - at - NUMBER_BYTES && one_in(seed, 2))
            return mutate_counted(segment, at, mutate_bytes, seed);
    return mutate_in_place(segment, seed);
}

size_t mutate_recording(struct mutant mutant, uint64_t *seed)
{
    const size_t at = pick_section(mutant, seed);
    if (at == 0 || one_in(seed, RARELY))
        return mutate_frame(mutant, seed);
    const bool is_program = memcmp(mutant.bytes + at, RECORDING_PROGRAM, RECORDING_TAG_BYTES) == 0;
    return seal(mutant.bytes, mutate_counted(mutant, at + SECTION_LENGTH_AT,
                                             is_program ? mutate_container : mutate_segment, seed));
}

/* The format has no checksum to correct. Much of a file is names, and inserting or deleting bytes
 * would invalidate every later offset. */
size_t mutate_iplc(struct mutant mutant, uint64_t *seed)
{
    if (mutant.size < IPLC_HEADER_BYTES || one_in(seed, RARELY))
        return mutate_bytes(mutant, seed);
    const size_t section =
        one_in(seed, 2) ? IPLC_CODE_SECTION : seeded_below(seed, IPLC_SECTION_COUNT);
    size_t at = number_at(mutant, IPLC_SECTIONS_AT + section * 2 * NUMBER_BYTES);
    size_t length = number_at(mutant, IPLC_SECTIONS_AT + (section * 2 + 1) * NUMBER_BYTES);
    if (at + length > mutant.size || length == 0 || one_in(seed, RARELY)) {
        at = IPLC_SECTIONS_AT;
        length = IPLC_HEADER_BYTES - at;
    }
    mutate_in_place((struct mutant){mutant.bytes + at, length, length}, seed);
    return mutant.size;
}
