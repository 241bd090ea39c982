/* The entries of a track's log, written and read. docs/recorder.md has their bytes. */
#ifndef PLCVM_RECORDING_ENTRY_H
#define PLCVM_RECORDING_ENTRY_H

#include "base/bytes.h"
#include "base/error.h"
#include "model/explain/fault.h"

#define ENTRY_LAST_SCAN (UINT64_C(1) << 62)

/* Recordings store these numbers. */
enum entry_kind {
    ENTRY_END, /* never stored */
    ENTRY_PUT,
    ENTRY_LATE_PUT,
    ENTRY_SHARED,
    ENTRY_ROUND,
    ENTRY_CHECK,
    ENTRY_ROUND_FAULT, /* ended the round just before it */
    ENTRY_FAULT,       /* came between rounds */
    ENTRY_MOMENT,      /* says after which scan the puts before it came */
    ENTRY_PAUSED_PUT,  /* came in a debugger's pause, within the round just before it */
    ENTRY_HUNG_MEMORY, /* all of memory, as the watchdog's interruption left it */
};

enum {
    ENTRY_TEXT_MAX = 256, /* with the ending zero */
    /* The most that any entry takes, besides a put's bytes, a round's tasks or a fault's details.
     */
    ENTRY_HEAD_BYTES = 32,
    ENTRY_NUMBER_BYTES = 5, /* of one that has 32 bits */
    ENTRY_FAULT_BYTES =
        2 * ENTRY_HEAD_BYTES + PROGRAM_MAX_CALL_DEPTH * ENTRY_NUMBER_BYTES + 2 * ENTRY_TEXT_MAX,
};

/* Scans and times are stored as differences from these. */
struct entry_base {
    uint64_t scan;
    int64_t time_ns;
};

struct entry_check {
    uint64_t scan;
    uint64_t hash;
    bool is_settled; /* the shared globals had just been copied in */
};

/* Each of these writes at `at`, where there is room, and returns the end. */

static inline uint8_t *entry_write_number(uint8_t *at, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *at++ = (uint8_t)(number | 0x80);
    *at++ = (uint8_t)number;
    return at;
}

/* `ordinal` counts only for ENTRY_PAUSED_PUT. */
static inline uint8_t *entry_write_put(uint8_t *at, enum entry_kind kind, uint64_t ordinal,
                                       struct memory_range range, uint8_t mask,
                                       const uint8_t *memory)
{
    *at++ = (uint8_t)kind;
    if (kind == ENTRY_PAUSED_PUT)
        at = entry_write_number(at, ordinal);
    at = entry_write_number(entry_write_number(at, range.offset), range.size);
    *at++ = mask;
    /* The commonest sizes are spared a call. */
    if (range.size == 1)
        *at = memory[range.offset];
    else if (range.size == 2)
        memcpy(at, memory + range.offset, 2);
    else if (range.size == 8)
        memcpy(at, memory + range.offset, 8);
    else
        memcpy(at, memory + range.offset, range.size);
    return at + range.size;
}

/* The number of each task is to follow. */
uint8_t *entry_write_round(uint8_t *at, struct entry_base *base, struct entry_base round,
                           uint32_t task_count);
uint8_t *entry_write_moment(uint8_t *at, struct entry_base *base, uint64_t scan);
uint8_t *entry_write_check(uint8_t *at, struct entry_base *base, struct entry_check check);
uint8_t *entry_write_fault(uint8_t *at, enum entry_kind kind, uint64_t scan,
                           const struct fault *fault);

/* Of all but the frame area, where the engines leave different remains. */
uint64_t entry_hash(const struct program *program, const uint8_t *memory);

struct entry_reader {
    const struct program *program;
    uint32_t resource;
    struct byte_reader log;
    struct entry_base base;
};

struct entry {
    enum entry_kind kind;
    struct memory_range range; /* of a put */
    uint8_t mask;
    const uint8_t *bytes; /* of a put, or of hung memory */
    uint64_t ordinal;     /* of the statement that a paused put came before */
    uint64_t scan;        /* of all the other kinds */
    int64_t time_ns;      /* of a round */
    uint32_t task_count;
    struct entry_check check;
};

/* The fault's texts lie in here, so a copy must not outlive it. */
struct entry_fault {
    struct fault fault;
    char link[ENTRY_TEXT_MAX];
    char sequence[ENTRY_TEXT_MAX];
};

/* Of the kinds that stand outside the tasks of a round. */
static inline bool entry_is_put(enum entry_kind kind)
{
    return kind >= ENTRY_PUT && kind <= ENTRY_SHARED;
}

/* Whether the watchdog stopped a task in the middle, and did not just find it late at its end. */
static inline bool entry_fault_is_hang(const struct fault *fault)
{
    return fault->trap == TRAP_WATCHDOG && fault->depth > 0;
}

/* Reads the next entry, and refuses one that does not fit the program. `tasks` has room for all the
 * program's; it and `fault` may be NULL. */
bool entry_read(struct entry_reader *reader, struct entry *entry, uint32_t *tasks,
                struct entry_fault *fault, struct error *error);

/* These two are for a log that has been checked. */
struct entry entry_take(struct entry_reader *reader, uint32_t *tasks, struct entry_fault *fault);
enum entry_kind entry_peek(const struct entry_reader *reader);

#endif
