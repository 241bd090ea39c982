#include "record/tape.h"

#include <stdlib.h>

enum {
    ALWAYS_CHEAP_BYTES = 32 * 1024, /* a microsecond or two */
    FIRST_GUESS_BYTES_PER_NS = 4,
    /* A copy that was interrupted must not rule out all later ones, so its time fades. */
    FADING_STEPS = 256,
    CLEARANCE_NS = 20 * NS_PER_US,
};

static uint32_t log_length(const struct tape *tape)
{
    return (uint32_t)(tape->at - tape->current->log);
}

/* A log that is full ends where it was last published. */
static inline bool has_room(struct tape *tape, size_t size)
{
    if (tape->at && size > tape->capacity - log_length(tape))
        tape->at = NULL;
    return tape->at != NULL;
}

static void publish(struct tape *tape)
{
    if (tape->at)
        atomic_store_explicit(&tape->current->published, log_length(tape), memory_order_release);
}

static void log_change(struct witness *witness, const struct witness_change *change)
{
    static const enum entry_kind kinds[] = {[WITNESS_PUT] = ENTRY_PUT,
                                            [WITNESS_LATE_PUT] = ENTRY_LATE_PUT,
                                            [WITNESS_SHARED] = ENTRY_SHARED};
    struct tape *tape = (struct tape *)witness;
    tape->has_puts |= change->source == WITNESS_PUT;
    const struct memory_range range = {change->begin, change->end - change->begin};
    const enum entry_kind kind =
        witness->paused_before > 0 ? ENTRY_PAUSED_PUT : kinds[change->source];
    if (has_room(tape, (size_t)ENTRY_HEAD_BYTES + range.size))
        tape->at = entry_write_put(tape->at, kind, witness->paused_before, range, change->mask,
                                   tape->memory);
}

static void log_round(struct witness *witness, int64_t program_time,
                      struct task_timing *const ready[], uint32_t count)
{
    struct tape *tape = (struct tape *)witness;
    const uint64_t scan = atomic_fetch_add_explicit(tape->setup.scans, 1, memory_order_relaxed) + 1;
    tape->has_puts = false;
    if (!has_room(tape, ENTRY_HEAD_BYTES + (size_t)count * ENTRY_NUMBER_BYTES)) {
        tape->origin = SEGMENT_WINDOW;
        tape->missed_scans++;
        tape->is_behind = true;
        return;
    }
    const struct task *tasks = tape->setup.program->tasks.items;
    tape->at =
        entry_write_round(tape->at, &tape->base, (struct entry_base){scan, program_time}, count);
    for (uint32_t i = 0; i < count; i++)
        tape->at = entry_write_number(tape->at, (uint64_t)(ready[i]->task - tasks));
}

/* Other resources may use a written value long before this one's next round. */
static void log_moment(struct witness *witness)
{
    struct tape *tape = (struct tape *)witness;
    if (tape->has_puts && has_room(tape, ENTRY_HEAD_BYTES))
        tape->at = entry_write_moment(tape->at, &tape->base, *tape->setup.scans);
    tape->has_puts = false;
}

static void log_fault(struct tape *tape, enum entry_kind kind, uint64_t scan,
                      const struct fault *fault)
{
    if (!has_room(tape, ENTRY_FAULT_BYTES))
        return;
    tape->at = entry_write_fault(tape->at, kind, scan, fault);
    tape->has_fault = true;
}

static void log_round_end(struct witness *witness, const struct fault *fault)
{
    struct tape *tape = (struct tape *)witness;
    if (fault)
        log_fault(tape, ENTRY_ROUND_FAULT, tape->base.scan, fault);
    tape->has_hung = fault && tape->at && entry_fault_is_hang(fault);
    publish(tape);
}

bool tape_init(struct tape *tape, const struct tape_setup *setup)
{
    const uint32_t memory_size = setup->program->memory_size;
    const size_t size = (size_t)memory_size + setup->log_capacity + setup->log_reserve;
    tape->witness = (struct witness){.change = log_change,
                                     .begin_round = log_round,
                                     .end_round = log_round_end,
                                     .share = log_moment};
    tape->setup = *setup;
    tape->memory = scheduler_memory(setup->scheduler);
    tape->current = tape->chapters;
    tape->copy_ns = tape->fastest_copy_ns = memory_size / FIRST_GUESS_BYTES_PER_NS;
    for (size_t i = 0; i < COUNT_OF(tape->chapters); i++) {
        struct chapter *chapter = &tape->chapters[i];
        chapter->snapshot = malloc(size);
        if (!chapter->snapshot)
            return false;
        /* Not with zeros, for which the compiler would call calloc and leave the pages untouched.
         */
        memset(chapter->snapshot, UINT8_MAX, size);
        chapter->log = chapter->snapshot + memory_size;
    }
    scheduler_call_witness(setup->scheduler, &tape->witness);
    return true;
}

void tape_free(struct tape *tape)
{
    for (size_t i = 0; i < COUNT_OF(tape->chapters); i++)
        free(tape->chapters[i].snapshot);
}

bool tape_try_hold(struct tape *tape)
{
    return !atomic_exchange(&tape->is_held, true);
}

void tape_release(struct tape *tape)
{
    atomic_store(&tape->is_held, false);
}

struct chapter *tape_previous(struct tape *tape)
{
    return &tape->chapters[tape->current == tape->chapters];
}

static int64_t read_clock(const struct tape *tape)
{
    return clock_now(tape->setup.clock);
}

static void turn_chapter(struct tape *tape)
{
    if (!tape_try_hold(tape))
        return;
    witness_flush(&tape->witness);
    publish(tape);
    struct chapter *chapter = tape_previous(tape);
    const int64_t before = read_clock(tape);
    memcpy(chapter->snapshot, tape->memory, tape->setup.program->memory_size);
    const int64_t now = read_clock(tape);
    chapter->run = tape->run;
    chapter->scan = *tape->setup.scans;
    chapter->origin = tape->origin;
    chapter->continues = tape->at != NULL;
    chapter->published = chapter->checked = 0;
    tape->current = chapter;
    tape->chapter_count++;
    tape_release(tape);

    tape->at = chapter->log;
    tape->capacity = tape->setup.log_capacity;
    tape->base = (struct entry_base){.scan = chapter->scan};
    tape->origin = SEGMENT_WINDOW;
    tape->has_fault = tape->has_hung = false;
    tape->is_behind = false;
    tape->turn_at = now + tape->setup.period_ns;
    tape->copy_ns = now - before;
    if (now - before < tape->fastest_copy_ns)
        tape->fastest_copy_ns = now - before;
}

/* A hash reads what a copy reads, and writes nothing. */
static bool has_time_to_copy(struct tape *tape)
{
    if (tape->setup.program->memory_size <= ALWAYS_CHEAP_BYTES)
        return true;
    const int64_t due = scheduler_next_due(tape->setup.scheduler);
    const int64_t copy_ns = tape->copy_ns;
    if (due == SCHEDULER_NEVER || due - read_clock(tape) > copy_ns + copy_ns / 2 + CLEARANCE_NS)
        return true;
    tape->copy_ns = copy_ns - (copy_ns - tape->fastest_copy_ns) / FADING_STEPS;
    return false;
}

static void log_check(struct tape *tape, uint64_t scan, bool is_settled)
{
    witness_flush(&tape->witness);
    if (!has_room(tape, ENTRY_HEAD_BYTES))
        return;
    const struct entry_check check = {scan, entry_hash(tape->setup.program, tape->memory),
                                      is_settled};
    tape->at = entry_write_check(tape->at, &tape->base, check);
    publish(tape);
    tape->current->checked = log_length(tape);
}

/* No replay can tell how far a task had come when its time ran out. A log that lacks the room goes
 * without, and keeps enough for its last hash. */
static void log_hung_memory(struct tape *tape)
{
    const uint32_t size = tape->setup.program->memory_size;
    const uint32_t capacity = tape->setup.log_capacity + tape->setup.log_reserve;
    if (tape->has_hung && tape->at &&
        (size_t)2 * ENTRY_HEAD_BYTES + size <= capacity - log_length(tape)) {
        tape->capacity = capacity;
        *tape->at++ = ENTRY_HUNG_MEMORY;
        memcpy(tape->at, tape->memory, size);
        tape->at += size;
    }
    tape->has_hung = false;
}

/* With the shared globals as a tool would now read them. If the scans before a halt were missed,
 * memory and the fault are still worth having. */
static void seal(struct tape *tape)
{
    const struct tape_setup *setup = &tape->setup;
    exchange_enter(setup->exchange, setup->resource, scheduler_memory(setup->scheduler));
    const uint64_t scan = *setup->scans;
    exchange_leave(setup->exchange, setup->resource, NULL);
    witness_flush(&tape->witness);
    const bool needs_fault = scheduler_state(setup->scheduler) == SCHEDULER_FAULTED;
    if (!tape->is_sealed &&
        !has_room(tape, ENTRY_HEAD_BYTES + (tape->has_fault ? 0 : ENTRY_FAULT_BYTES))) {
        turn_chapter(tape);
        if (!tape->at)
            return;
    }
    const uint64_t latest = scan > tape->base.scan ? scan : tape->base.scan;
    if (needs_fault && !tape->has_fault)
        log_fault(tape, ENTRY_FAULT, latest, scheduler_fault(setup->scheduler));
    log_hung_memory(tape);
    log_check(tape, latest, true);
    tape->is_sealed = true;
}

static bool is_turn_due(const struct tape *tape)
{
    return !tape->at || log_length(tape) > tape->setup.log_capacity / 4 * 3 ||
           read_clock(tape) >= tape->turn_at;
}

/* Returns false if the hash has to wait for a wider gap. */
static bool tend_running(struct tape *tape, bool wants_hash)
{
    const bool wants_turn = is_turn_due(tape);
    if (!(wants_turn || wants_hash) || !has_time_to_copy(tape))
        return false;
    if (!wants_turn) {
        log_check(tape, *tape->setup.scans, false);
        return true;
    }
    /* The reader hashes the snapshot. */
    const uint64_t count = tape->chapter_count;
    turn_chapter(tape);
    return tape->chapter_count > count;
}

void tape_tend(struct tape *tape)
{
    if (tape->witness.is_in_round) /* which a debugger has paused */
        return;
    const uint64_t asked = tape->asked;
    const bool wants_hash = asked != tape->answered;
    const enum scheduler_state state = scheduler_state(tape->setup.scheduler);
    bool is_answered = true;
    if (tape->is_wanted && state != SCHEDULER_STOPPED && state != SCHEDULER_FAULTED)
        is_answered = tend_running(tape, wants_hash);
    else if (tape->is_wanted && (wants_hash || !tape->is_sealed))
        seal(tape);
    if (wants_hash && is_answered)
        tape->answered = asked;
}

void tape_finish(struct tape *tape)
{
    if (tape->is_wanted && !tape->is_sealed)
        seal(tape);
    tape_stop(tape);
}

void tape_stop(struct tape *tape)
{
    tape->witness.pending = (struct witness_change){0};
    tape->at = NULL;
    tape->is_wanted = false;
}

void tape_begin(struct tape *tape, enum segment_origin origin)
{
    tape->run++;
    tape->origin = origin;
    tape->is_wanted = true;
    tape->is_sealed = false;
    if (segment_origin_is_start(origin) || has_time_to_copy(tape))
        turn_chapter(tape);
}
