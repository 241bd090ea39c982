#include "core/recording/track_writer.h"

#include <stdlib.h>

enum {
    ALWAYS_CHEAP_BYTES = 32 * 1024, /* copying this much takes a microsecond or two */
    FIRST_GUESS_BYTES_PER_NS = 4,
    /* One copy that was slow because it was interrupted must not rule out all later ones. So each
     * refusal takes the estimate one part in this many closer to the fastest copy seen. */
    FADING_STEPS = 256,
    CLEARANCE_NS = 20 * NS_PER_US,
};

static uint32_t log_length(const struct track_writer *track_writer)
{
    return (uint32_t)(track_writer->at - track_writer->current->log);
}

/* Whether `size` more bytes fit. If not, logging stops until the next buffer is begun, and this log
 * ends where it was last published. */
static inline bool has_room(struct track_writer *track_writer, size_t size)
{
    if (track_writer->at && size > track_writer->capacity - log_length(track_writer))
        track_writer->at = NULL;
    return track_writer->at != NULL;
}

static void publish(struct track_writer *track_writer)
{
    if (track_writer->at)
        atomic_store_explicit(&track_writer->current->published, log_length(track_writer),
                              memory_order_release);
}

static void log_change(struct record_hook *record_hook, const struct record_hook_change *change)
{
    static const enum entry_kind kinds[] = {[RECORD_HOOK_PUT] = ENTRY_PUT,
                                            [RECORD_HOOK_LATE_PUT] = ENTRY_LATE_PUT,
                                            [RECORD_HOOK_SHARED] = ENTRY_SHARED};
    struct track_writer *track_writer = (struct track_writer *)record_hook;
    track_writer->has_puts |= change->source == RECORD_HOOK_PUT;
    const struct memory_range range = {change->begin, change->end - change->begin};
    const enum entry_kind kind =
        record_hook->paused_before > 0 ? ENTRY_PAUSED_PUT : kinds[change->source];
    if (has_room(track_writer, (size_t)ENTRY_HEAD_BYTES + range.size))
        track_writer->at = entry_write_put(track_writer->at, kind, record_hook->paused_before,
                                           range, change->mask, track_writer->memory);
}

static void log_round(struct record_hook *record_hook, int64_t program_time,
                      struct task_timing *const ready[], uint32_t count)
{
    struct track_writer *track_writer = (struct track_writer *)record_hook;
    const uint64_t scan =
        atomic_fetch_add_explicit(track_writer->setup.scans, 1, memory_order_relaxed) + 1;
    track_writer->has_puts = false;
    if (!has_room(track_writer, ENTRY_HEAD_BYTES + (size_t)count * ENTRY_NUMBER_BYTES)) {
        track_writer->origin = SEGMENT_WINDOW;
        track_writer->missed_scans++;
        track_writer->is_behind = true;
        return;
    }
    const struct task *tasks = track_writer->setup.program->tasks.items;
    track_writer->at = entry_write_round(track_writer->at, &track_writer->base,
                                         (struct entry_base){scan, program_time}, count);
    for (uint32_t i = 0; i < count; i++)
        track_writer->at = entry_write_number(track_writer->at, (uint64_t)(ready[i]->task - tasks));
}

/* Logs after which scan the latest puts came, since other resources may use a written value long
 * before this resource's next round. */
static void log_moment(struct record_hook *record_hook)
{
    struct track_writer *track_writer = (struct track_writer *)record_hook;
    if (track_writer->has_puts && has_room(track_writer, ENTRY_HEAD_BYTES))
        track_writer->at =
            entry_write_moment(track_writer->at, &track_writer->base, *track_writer->setup.scans);
    track_writer->has_puts = false;
}

static void log_fault(struct track_writer *track_writer, enum entry_kind kind, uint64_t scan,
                      const struct fault *fault)
{
    if (!has_room(track_writer, ENTRY_FAULT_BYTES))
        return;
    track_writer->at = entry_write_fault(track_writer->at, kind, scan, fault);
    track_writer->has_fault = true;
}

static void log_round_end(struct record_hook *record_hook, const struct fault *fault)
{
    struct track_writer *track_writer = (struct track_writer *)record_hook;
    if (fault)
        log_fault(track_writer, ENTRY_ROUND_FAULT, track_writer->base.scan, fault);
    track_writer->has_hung = fault && track_writer->at && entry_fault_is_hang(fault);
    publish(track_writer);
}

bool track_writer_init(struct track_writer *track_writer, const struct track_writer_setup *setup)
{
    const uint32_t memory_size = setup->program->memory_size;
    const size_t size = (size_t)memory_size + setup->log_capacity + setup->log_reserve;
    track_writer->record_hook = (struct record_hook){.change = log_change,
                                                     .begin_round = log_round,
                                                     .end_round = log_round_end,
                                                     .share = log_moment};
    track_writer->setup = *setup;
    track_writer->memory = scheduler_memory(setup->scheduler);
    track_writer->current = track_writer->track_buffers;
    track_writer->copy_ns = track_writer->fastest_copy_ns = memory_size / FIRST_GUESS_BYTES_PER_NS;
    for (size_t i = 0; i < COUNT_OF(track_writer->track_buffers); i++) {
        struct track_buffer *track_buffer = &track_writer->track_buffers[i];
        track_buffer->snapshot = malloc(size);
        if (!track_buffer->snapshot)
            return false;
        /* The fill is not zero, or the compiler would call calloc and leave the pages untouched. */
        memset(track_buffer->snapshot, UINT8_MAX, size);
        track_buffer->log = track_buffer->snapshot + memory_size;
    }
    scheduler_set_record_hook(setup->scheduler, &track_writer->record_hook);
    return true;
}

void track_writer_free(struct track_writer *track_writer)
{
    for (size_t i = 0; i < COUNT_OF(track_writer->track_buffers); i++)
        free(track_writer->track_buffers[i].snapshot);
}

bool track_writer_try_hold(struct track_writer *track_writer)
{
    return !atomic_exchange(&track_writer->is_held, true);
}

void track_writer_release(struct track_writer *track_writer)
{
    atomic_store(&track_writer->is_held, false);
}

struct track_buffer *track_writer_previous(struct track_writer *track_writer)
{
    return &track_writer->track_buffers[track_writer->current == track_writer->track_buffers];
}

static int64_t read_clock(const struct track_writer *track_writer)
{
    return clock_now(track_writer->setup.clock);
}

/* Begins the other buffer with a new snapshot. Does nothing while the reader holds the lock. */
static void turn_track_buffer(struct track_writer *track_writer)
{
    if (!track_writer_try_hold(track_writer))
        return;
    record_hook_flush(&track_writer->record_hook);
    publish(track_writer);
    struct track_buffer *track_buffer = track_writer_previous(track_writer);
    const int64_t before = read_clock(track_writer);
    memcpy(track_buffer->snapshot, track_writer->memory, track_writer->setup.program->memory_size);
    const int64_t now = read_clock(track_writer);
    track_buffer->run = track_writer->run;
    track_buffer->scan = *track_writer->setup.scans;
    track_buffer->origin = track_writer->origin;
    track_buffer->continues = track_writer->at != NULL;
    track_buffer->published = track_buffer->checked = 0;
    track_writer->current = track_buffer;
    track_writer->track_buffer_count++;
    track_writer_release(track_writer);

    track_writer->at = track_buffer->log;
    track_writer->capacity = track_writer->setup.log_capacity;
    track_writer->base = (struct entry_base){.scan = track_buffer->scan};
    track_writer->origin = SEGMENT_WINDOW;
    track_writer->has_fault = track_writer->has_hung = false;
    track_writer->is_behind = false;
    track_writer->turn_at = now + track_writer->setup.period_ns;
    track_writer->copy_ns = now - before;
    if (now - before < track_writer->fastest_copy_ns)
        track_writer->fastest_copy_ns = now - before;
}

/* Whether a snapshot can finish before the next grid point. The answer serves for a hash too, which
 * reads the same bytes and writes none. */
static bool has_time_to_copy(struct track_writer *track_writer)
{
    if (track_writer->setup.program->memory_size <= ALWAYS_CHEAP_BYTES)
        return true;
    const int64_t due = scheduler_next_due(track_writer->setup.scheduler);
    const int64_t copy_ns = track_writer->copy_ns;
    if (due == SCHEDULER_NEVER ||
        due - read_clock(track_writer) > copy_ns + copy_ns / 2 + CLEARANCE_NS)
        return true;
    track_writer->copy_ns = copy_ns - (copy_ns - track_writer->fastest_copy_ns) / FADING_STEPS;
    return false;
}

static void log_check(struct track_writer *track_writer, uint64_t scan, bool is_settled)
{
    record_hook_flush(&track_writer->record_hook);
    if (!has_room(track_writer, ENTRY_HEAD_BYTES))
        return;
    const struct entry_check check = {
        scan, entry_hash(track_writer->setup.program, track_writer->memory), is_settled};
    track_writer->at = entry_write_check(track_writer->at, &track_writer->base, check);
    publish(track_writer);
    track_writer->current->checked = log_length(track_writer);
}

/* Logs all of memory after the watchdog has interrupted a task, since a replay cannot tell how far
 * the task had come. The entry is left out if it would leave no room for the final hash. */
static void log_hung_memory(struct track_writer *track_writer)
{
    const uint32_t size = track_writer->setup.program->memory_size;
    const uint32_t capacity = track_writer->setup.log_capacity + track_writer->setup.log_reserve;
    if (track_writer->has_hung && track_writer->at &&
        (size_t)2 * ENTRY_HEAD_BYTES + size <= capacity - log_length(track_writer)) {
        track_writer->capacity = capacity;
        *track_writer->at++ = ENTRY_HUNG_MEMORY;
        memcpy(track_writer->at, track_writer->memory, size);
        track_writer->at += size;
    }
    track_writer->has_hung = false;
}

/* Ends the log of a halted resource with its fault and a hash, after bringing the shared globals up
 * to date. If the log is full, a new buffer is begun, since the final memory and the fault are
 * worth having even without the scans before them. */
static void seal(struct track_writer *track_writer)
{
    const struct track_writer_setup *setup = &track_writer->setup;
    exchange_enter(setup->exchange, setup->resource, scheduler_memory(setup->scheduler));
    const uint64_t scan = *setup->scans;
    exchange_leave(setup->exchange, setup->resource, NULL);
    record_hook_flush(&track_writer->record_hook);
    const bool needs_fault = scheduler_state(setup->scheduler) == SCHEDULER_FAULTED;
    if (!track_writer->is_sealed &&
        !has_room(track_writer,
                  ENTRY_HEAD_BYTES + (track_writer->has_fault ? 0 : ENTRY_FAULT_BYTES))) {
        turn_track_buffer(track_writer);
        if (!track_writer->at)
            return;
    }
    const uint64_t latest = scan > track_writer->base.scan ? scan : track_writer->base.scan;
    if (needs_fault && !track_writer->has_fault)
        log_fault(track_writer, ENTRY_FAULT, latest, scheduler_fault(setup->scheduler));
    log_hung_memory(track_writer);
    log_check(track_writer, latest, true);
    track_writer->is_sealed = true;
}

static bool is_turn_due(const struct track_writer *track_writer)
{
    return !track_writer->at ||
           log_length(track_writer) > track_writer->setup.log_capacity / 4 * 3 ||
           read_clock(track_writer) >= track_writer->turn_at;
}

/* Switches buffers or logs a hash, as needed. Returns false if it did neither, so that a hash that
 * was asked for is still owed. */
static bool poll_running(struct track_writer *track_writer, bool wants_hash)
{
    const bool wants_turn = is_turn_due(track_writer);
    if (!(wants_turn || wants_hash) || !has_time_to_copy(track_writer))
        return false;
    if (!wants_turn) {
        log_check(track_writer, *track_writer->setup.scans, false);
        return true;
    }
    /* A switch also answers a request for a hash, because the reader hashes the new snapshot. */
    const uint64_t count = track_writer->track_buffer_count;
    turn_track_buffer(track_writer);
    return track_writer->track_buffer_count > count;
}

void track_writer_poll(struct track_writer *track_writer)
{
    if (track_writer->record_hook.is_in_round) /* a debugger has paused the round */
        return;
    const uint64_t asked = track_writer->asked;
    const bool wants_hash = asked != track_writer->answered;
    const enum scheduler_state state = scheduler_state(track_writer->setup.scheduler);
    bool is_answered = true;
    if (track_writer->is_wanted && state != SCHEDULER_STOPPED && state != SCHEDULER_FAULTED)
        is_answered = poll_running(track_writer, wants_hash);
    else if (track_writer->is_wanted && (wants_hash || !track_writer->is_sealed))
        seal(track_writer);
    if (wants_hash && is_answered)
        track_writer->answered = asked;
}

void track_writer_finish(struct track_writer *track_writer)
{
    if (track_writer->is_wanted && !track_writer->is_sealed)
        seal(track_writer);
    track_writer_stop(track_writer);
}

void track_writer_stop(struct track_writer *track_writer)
{
    track_writer->record_hook.pending = (struct record_hook_change){0};
    track_writer->at = NULL;
    track_writer->is_wanted = false;
}

void track_writer_begin(struct track_writer *track_writer, enum segment_origin origin)
{
    track_writer->run++;
    track_writer->origin = origin;
    track_writer->is_wanted = true;
    track_writer->is_sealed = false;
    if (segment_origin_is_start(origin) || has_time_to_copy(track_writer))
        turn_track_buffer(track_writer);
}
