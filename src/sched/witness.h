/* Is told of all that decides what one resource computes: what reaches its memory from outside, and
 * which tasks run at what time. The rules of the scan path hold in every function. */
#ifndef PLCVM_SCHED_WITNESS_H
#define PLCVM_SCHED_WITNESS_H

#include "base/bytes.h"
#include "program/fault.h"
#include "sched/readiness.h"

enum witness_source {
    WITNESS_PUT,      /* scheduler_put, before the tasks of the next round */
    WITNESS_LATE_PUT, /* after those of this round */
    WITNESS_SHARED,   /* the exchange */
};

/* The `mask` bits of the bytes from `begin` to `end` have come from outside, and are in memory. */
struct witness_change {
    uint32_t begin;
    uint32_t end;
    uint8_t source; /* enum witness_source */
    uint8_t mask;
};

struct witness {
    void (*change)(struct witness *witness, const struct witness_change *change);
    /* Only rounds in which a task is ready. `fault` is NULL unless the round ended in one. */
    void (*begin_round)(struct witness *witness, int64_t program_time,
                        struct task_timing *const ready[], uint32_t count);
    void (*end_round)(struct witness *witness, const struct fault *fault);
    /* The shared globals are being handed back, so what was put counts for others from now on. */
    void (*share)(struct witness *witness);

    /* Neighbouring changes are told as one, so the last is held back. */
    struct witness_change pending;
    bool is_in_round;
    uint64_t paused_before; /* the ordinal of the statement that a debugger holds up, or 0 */
};

/* Tells what has been held back. */
static inline void witness_flush(struct witness *witness)
{
    if (witness->pending.end > witness->pending.begin)
        witness->change(witness, &witness->pending);
    witness->pending.begin = witness->pending.end;
}

static inline void witness_note(struct witness *witness, enum witness_source source,
                                uint32_t offset, uint32_t size, uint8_t mask)
{
    struct witness_change *pending = &witness->pending;
    if (pending->end != offset || pending->source != source || pending->mask != mask) {
        witness_flush(witness);
        pending->begin = offset;
        pending->source = (uint8_t)source;
        pending->mask = mask;
    }
    pending->end = offset + size;
}

/* For a constant `size` of up to 8. Returns whether anything has changed. */
static inline bool witness_blend(uint8_t *to, const uint8_t *bytes, size_t size, uint8_t mask)
{
    const uint64_t old = bytes_load(to, size);
    const uint64_t flips = (old ^ bytes_load(bytes, size)) & mask * (UINT64_MAX / UINT8_MAX);
    bytes_store(to, size, old ^ flips);
    return flips != 0;
}

/* The two change the `mask` bits of each byte, and tell of all but the stretches that stay as they
 * were. A scalar is told whole, so that it means the same to a corrected program. */
void witness_store(struct witness *witness, enum witness_source source, uint8_t *memory,
                   struct memory_range range, const uint8_t *bytes, uint8_t mask);

/* An image may come as hundreds of small values, so these take no call. */
static inline void witness_put(struct witness *witness, uint8_t *memory, uint32_t offset,
                               const uint8_t *bytes, uint32_t size, uint8_t mask)
{
    const enum witness_source source = witness->is_in_round ? WITNESS_LATE_PUT : WITNESS_PUT;
    bool has_changed = false;
    if (size == 1)
        has_changed = witness_blend(memory + offset, bytes, 1, mask);
    else if (size == 2)
        has_changed = witness_blend(memory + offset, bytes, 2, mask);
    else if (size == 4)
        has_changed = witness_blend(memory + offset, bytes, 4, mask);
    else if (size == 8)
        has_changed = witness_blend(memory + offset, bytes, 8, mask);
    else
        witness_store(witness, source, memory, (struct memory_range){offset, size}, bytes, mask);
    if (has_changed)
        witness_note(witness, source, offset, size, mask);
}

/* These take NULL for no witness. */
void witness_begin_round(struct witness *witness, int64_t program_time,
                         struct task_timing *const ready[], uint32_t count);
void witness_end_round(struct witness *witness, const struct fault *fault);
void witness_share(struct witness *witness);
/* Brackets a debugger's pause: with the ordinal of the round's next statement, and then with 0. */
void witness_pause(struct witness *witness, uint64_t ordinal);

#endif
