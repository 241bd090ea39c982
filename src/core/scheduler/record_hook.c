#include "core/scheduler/record_hook.h"

enum {
    WORD_BYTES = 8,
    BLOCK_BYTES = 256, /* memcmp skips an unchanged block faster than a loop does */
};

void record_hook_store(struct record_hook *record_hook, enum record_hook_source source,
                       uint8_t *memory, struct memory_range range, const uint8_t *bytes,
                       uint8_t mask)
{
    uint8_t *to = memory + range.offset;
    const uint32_t whole = range.size / WORD_BYTES * WORD_BYTES;
    for (uint32_t block = 0; block < whole; block += BLOCK_BYTES) {
        const uint32_t end = whole - block < BLOCK_BYTES ? whole : block + BLOCK_BYTES;
        if (memcmp(to + block, bytes + block, end - block) == 0)
            continue;
        for (uint32_t at = block; at < end; at += WORD_BYTES) {
            const uint32_t first = at;
            while (at < end && record_hook_blend(to + at, bytes + at, WORD_BYTES, mask))
                at += WORD_BYTES;
            if (at > first)
                record_hook_note(record_hook, source, range.offset + first, at - first, mask);
        }
    }
    bool has_changed = false;
    for (uint32_t at = whole; at < range.size; at++)
        has_changed |= record_hook_blend(to + at, bytes + at, 1, mask);
    if (has_changed)
        record_hook_note(record_hook, source, range.offset + whole, range.size - whole, mask);
}

void record_hook_begin_round(struct record_hook *record_hook, int64_t program_time,
                             struct task_timing *const ready[], uint32_t count)
{
    if (!record_hook || count == 0)
        return;
    record_hook_flush(record_hook);
    record_hook->begin_round(record_hook, program_time, ready, count);
    record_hook->is_in_round = true;
}

void record_hook_end_round(struct record_hook *record_hook, const struct fault *fault)
{
    if (!record_hook || !record_hook->is_in_round)
        return;
    record_hook_flush(record_hook);
    record_hook->end_round(record_hook, fault);
    record_hook->is_in_round = false;
}

void record_hook_share(struct record_hook *record_hook)
{
    if (!record_hook || record_hook->is_in_round)
        return;
    record_hook_flush(record_hook);
    record_hook->share(record_hook);
}

void record_hook_pause(struct record_hook *record_hook, uint64_t ordinal)
{
    if (!record_hook)
        return;
    record_hook_flush(record_hook);
    record_hook->paused_before = ordinal;
}
