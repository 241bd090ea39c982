#include "sched/witness.h"

enum {
    WORD_BYTES = 8,
    BLOCK_BYTES = 256, /* memcmp passes over this many faster than a loop does */
};

void witness_store(struct witness *witness, enum witness_source source, uint8_t *memory,
                   struct memory_range range, const uint8_t *bytes, uint8_t mask)
{
    uint8_t *to = memory + range.offset;
    const uint32_t whole = range.size / WORD_BYTES * WORD_BYTES;
    for (uint32_t block = 0; block < whole; block += BLOCK_BYTES) {
        const uint32_t end = whole - block < BLOCK_BYTES ? whole : block + BLOCK_BYTES;
        if (memcmp(to + block, bytes + block, end - block) == 0)
            continue;
        for (uint32_t at = block; at < end; at += WORD_BYTES) {
            const uint32_t first = at;
            while (at < end && witness_blend(to + at, bytes + at, WORD_BYTES, mask))
                at += WORD_BYTES;
            if (at > first)
                witness_note(witness, source, range.offset + first, at - first, mask);
        }
    }
    bool has_changed = false;
    for (uint32_t at = whole; at < range.size; at++)
        has_changed |= witness_blend(to + at, bytes + at, 1, mask);
    if (has_changed)
        witness_note(witness, source, range.offset + whole, range.size - whole, mask);
}

void witness_begin_round(struct witness *witness, int64_t program_time,
                         struct task_timing *const ready[], uint32_t count)
{
    if (!witness || count == 0)
        return;
    witness_flush(witness);
    witness->begin_round(witness, program_time, ready, count);
    witness->is_in_round = true;
}

void witness_end_round(struct witness *witness, const struct fault *fault)
{
    if (!witness || !witness->is_in_round)
        return;
    witness_flush(witness);
    witness->end_round(witness, fault);
    witness->is_in_round = false;
}

void witness_share(struct witness *witness)
{
    if (!witness || witness->is_in_round)
        return;
    witness_flush(witness);
    witness->share(witness);
}

void witness_pause(struct witness *witness, uint64_t ordinal)
{
    if (!witness)
        return;
    witness_flush(witness);
    witness->paused_before = ordinal;
}
