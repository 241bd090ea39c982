/* Mutations that know a format. Most keep its lengths and checksums right, so that they reach what
 * lies behind those, and each input is a file that the commands can open. */
#ifndef PLCVM_TESTS_FUZZ_MUTATE_H
#define PLCVM_TESTS_FUZZ_MUTATE_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "../unit/seeded.h"
#include "model/program/program.h"

struct mutant {
    uint8_t *bytes;
    size_t size;
    size_t room;
};

/* Those here that take a mutant return its new size. */
typedef size_t mutator(struct mutant mutant, uint64_t *seed);

mutator mutate_iplc;
mutator mutate_container;
mutator mutate_retain_file;
mutator mutate_recording;
mutator mutate_text;

/* Takes a word, phrase or line from another text. */
size_t mutate_text_from(struct mutant mutant, const uint8_t *other, size_t other_size,
                        uint64_t *seed);

/* Changes a field, an entry of a table, a constant or an instruction. */
void mutate_program(struct program *program, uint64_t *seed);

/* Puts `count` bytes from elsewhere in the place of `length`, if there is room. */
static inline size_t mutant_replace(struct mutant mutant, size_t at, size_t length,
                                    const uint8_t *bytes, size_t count)
{
    if (mutant.size - length + count > mutant.room)
        return mutant.size;
    memmove(mutant.bytes + at + count, mutant.bytes + at + length, mutant.size - at - length);
    memcpy(mutant.bytes + at, bytes, count);
    return mutant.size - length + count;
}

static inline bool one_in(uint64_t *seed, uint32_t count)
{
    return seeded_below(seed, count) == 0;
}

#endif
