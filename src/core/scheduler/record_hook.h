/* Is told of all that decides what one resource computes: what reaches its memory from outside, and
 * which tasks run at what time. The rules of the scan path hold in every function. */
#ifndef PLCVM_SCHEDULER_RECORD_HOOK_H
#define PLCVM_SCHEDULER_RECORD_HOOK_H

#include "base/bytes.h"
#include "core/scheduler/readiness.h"
#include "model/explain/fault.h"

enum record_hook_source {
    RECORD_HOOK_PUT,      /* scheduler_put, before the tasks of the next round */
    RECORD_HOOK_LATE_PUT, /* after those of this round */
    RECORD_HOOK_SHARED,   /* the exchange */
};

/* The `mask` bits of the bytes from `begin` to `end` have come from outside, and are in memory. */
struct record_hook_change {
    uint32_t begin;
    uint32_t end;
    uint8_t source; /* enum record_hook_source */
    uint8_t mask;
};

struct record_hook {
    void (*change)(struct record_hook *record_hook, const struct record_hook_change *change);
    /* Only rounds in which a task is ready. `fault` is NULL unless the round ended in one. */
    void (*begin_round)(struct record_hook *record_hook, int64_t program_time,
                        struct task_timing *const ready[], uint32_t count);
    void (*end_round)(struct record_hook *record_hook, const struct fault *fault);
    /* The shared globals are being handed back, so what was put counts for others from now on. */
    void (*share)(struct record_hook *record_hook);

    /* Neighbouring changes are told as one, so the last is held back. */
    struct record_hook_change pending;
    bool is_in_round;
    uint64_t paused_before; /* the ordinal of the statement that a debugger holds up, or 0 */
};

/* Tells what has been held back. */
static inline void record_hook_flush(struct record_hook *record_hook)
{
    if (record_hook->pending.end > record_hook->pending.begin)
        record_hook->change(record_hook, &record_hook->pending);
    record_hook->pending.begin = record_hook->pending.end;
}

static inline void record_hook_note(struct record_hook *record_hook, enum record_hook_source source,
                                    uint32_t offset, uint32_t size, uint8_t mask)
{
    struct record_hook_change *pending = &record_hook->pending;
    if (pending->end != offset || pending->source != source || pending->mask != mask) {
        record_hook_flush(record_hook);
        pending->begin = offset;
        pending->source = (uint8_t)source;
        pending->mask = mask;
    }
    pending->end = offset + size;
}

/* For a constant `size` of up to 8. Returns whether anything has changed. */
static inline bool record_hook_blend(uint8_t *to, const uint8_t *bytes, size_t size, uint8_t mask)
{
    const uint64_t old = bytes_load(to, size);
    const uint64_t flips = (old ^ bytes_load(bytes, size)) & mask * (UINT64_MAX / UINT8_MAX);
    bytes_store(to, size, old ^ flips);
    return flips != 0;
}

/* The two change the `mask` bits of each byte, and tell of all but the stretches that stay as they
 * were. A scalar is told whole, so that it means the same to a corrected program. */
void record_hook_store(struct record_hook *record_hook, enum record_hook_source source,
                       uint8_t *memory, struct memory_range range, const uint8_t *bytes,
                       uint8_t mask);

/* An image may come as hundreds of small values, so these take no call. */
static inline void record_hook_put(struct record_hook *record_hook, uint8_t *memory,
                                   uint32_t offset, const uint8_t *bytes, uint32_t size,
                                   uint8_t mask)
{
    const enum record_hook_source source =
        record_hook->is_in_round ? RECORD_HOOK_LATE_PUT : RECORD_HOOK_PUT;
    bool has_changed = false;
    if (size == 1)
        has_changed = record_hook_blend(memory + offset, bytes, 1, mask);
    else if (size == 2)
        has_changed = record_hook_blend(memory + offset, bytes, 2, mask);
    else if (size == 4)
        has_changed = record_hook_blend(memory + offset, bytes, 4, mask);
    else if (size == 8)
        has_changed = record_hook_blend(memory + offset, bytes, 8, mask);
    else
        record_hook_store(record_hook, source, memory, (struct memory_range){offset, size}, bytes,
                          mask);
    if (has_changed)
        record_hook_note(record_hook, source, offset, size, mask);
}

/* These take NULL for no witness. */
void record_hook_begin_round(struct record_hook *record_hook, int64_t program_time,
                             struct task_timing *const ready[], uint32_t count);
void record_hook_end_round(struct record_hook *record_hook, const struct fault *fault);
void record_hook_share(struct record_hook *record_hook);
/* Brackets a debugger's pause: with the ordinal of the round's next statement, and then with 0. */
void record_hook_pause(struct record_hook *record_hook, uint64_t ordinal);

#endif
