#include "record/recorder.h"

#include <stdlib.h>

#include "container/container.h"
#include "record/tape.h"

enum {
    LEAST_LOG_BYTES = 32 * 1024,
    /* A round's own entry, and a write or force or two. */
    ROUND_BYTES = 24,
};

/* The sections of a program that was replaced. */
struct past {
    struct draft sections;
    int64_t ended_at;
};

struct recorder {
    struct recorder_limits limits;
    struct clock *clock;
    _Atomic uint64_t scans;
    atomic_bool expects_fresh_start;
    VECTOR(struct past) pasts; /* oldest first */
};

struct reel {
    struct recorder *recorder;
    const struct program *program;
    uint8_t *container;
    size_t container_size;
    uint64_t bytes;
    uint32_t tape_count;
    struct tape tapes[];
};

struct recorder *recorder_create(struct recorder_limits limits, struct clock *clock,
                                 struct error *error)
{
    struct recorder *recorder = calloc(1, sizeof *recorder);
    if (!recorder) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    recorder->limits = limits;
    recorder->clock = clock;
    return recorder;
}

static void drop_pasts(struct recorder *recorder, uint32_t count)
{
    if (count == 0)
        return;
    for (uint32_t i = 0; i < count; i++)
        free(recorder->pasts.items[i].sections.bytes.items);
    recorder->pasts.count -= count;
    memmove(recorder->pasts.items, recorder->pasts.items + count,
            recorder->pasts.count * sizeof(struct past));
}

void recorder_destroy(struct recorder *recorder)
{
    if (!recorder)
        return;
    drop_pasts(recorder, recorder->pasts.count);
    free(recorder->pasts.items);
    free(recorder);
}

uint64_t recorder_scans(const struct recorder *recorder)
{
    return recorder->scans;
}

void recorder_expect_fresh_start(struct recorder *recorder)
{
    recorder->expects_fresh_start = true;
}

uint64_t reel_least_bytes(const struct program *program)
{
    return 2 * ((uint64_t)program->memory_size + LEAST_LOG_BYTES) * program->resources.count;
}

bool recorder_has_room(const struct recorder *recorder, const struct program *program)
{
    return reel_least_bytes(program) <= recorder->limits.memory_bytes;
}

/* Enough for a window in which every input and shared global changes in every round. */
static double wanted_log_bytes(const struct recorder_limits *limits, const struct program *program,
                               uint32_t resource)
{
    double rounds = 0;
    bool polls = false;
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        if (task->resource != resource || !task->enabled)
            continue;
        polls |= task->kind == TASK_FREEWHEELING || task->single.size > 0;
        if (task->kind == TASK_CYCLIC)
            rounds += (double)limits->window_ns / (double)task->interval_ns;
    }
    if (polls)
        rounds += (double)limits->window_ns / (double)limits->poll_gap_ns;
    double bytes = ROUND_BYTES;
    for (size_t unit = 0; unit < (program->separate_areas ? IMAGE_UNIT_COUNT : 1); unit++)
        bytes += program->image[IMAGE_INPUTS][unit].size;
    for (uint32_t i = 0; i < program->exchanged[resource].ranges.count; i++)
        bytes += program->exchanged[resource].ranges.items[i].size;
    return rounds * bytes * 4 / 3;
}

static uint32_t most_log_bytes(const struct recorder_limits *limits, const struct program *program)
{
    return limits->memory_bytes / 2 / program->resources.count - program->memory_size;
}

static uint32_t log_capacity(const struct recorder_limits *limits, const struct program *program,
                             uint32_t resource)
{
    const uint32_t most = most_log_bytes(limits, program);
    const double wanted = wanted_log_bytes(limits, program, resource);
    if (wanted < LEAST_LOG_BYTES)
        return LEAST_LOG_BYTES;
    return wanted < most ? (uint32_t)wanted : most;
}

/* Room for the memory that a hung scan leaves, as far as the limit allows. */
static uint32_t log_reserve(const struct recorder_limits *limits, const struct program *program,
                            uint32_t capacity)
{
    const uint32_t left = most_log_bytes(limits, program) - capacity;
    return left < program->memory_size ? left : program->memory_size;
}

struct reel *reel_create(struct recorder *recorder, const struct program *program,
                         struct scheduler *const schedulers[], struct exchange *exchange,
                         struct error *error)
{
    struct reel *reel = calloc(1, sizeof *reel + program->resources.count * sizeof(struct tape));
    if (!reel) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    reel->recorder = recorder;
    reel->program = program;
    reel->tape_count = program->resources.count;
    bool is_ready = container_write(program, &reel->container, &reel->container_size, error);
    for (uint32_t i = 0; is_ready && i < reel->tape_count; i++) {
        const uint32_t capacity = log_capacity(&recorder->limits, program, i);
        const struct tape_setup setup = {.program = program,
                                         .resource = i,
                                         .scheduler = schedulers[i],
                                         .exchange = exchange,
                                         .clock = recorder->clock,
                                         .scans = &recorder->scans,
                                         .period_ns = recorder->limits.window_ns,
                                         .log_capacity = capacity,
                                         .log_reserve =
                                             log_reserve(&recorder->limits, program, capacity)};
        is_ready = tape_init(&reel->tapes[i], &setup) || error_out_of_memory(error);
        reel->bytes += 2 * ((uint64_t)program->memory_size + capacity + setup.log_reserve);
    }
    if (is_ready)
        return reel;
    reel_destroy(reel);
    return NULL;
}

void reel_destroy(struct reel *reel)
{
    if (!reel)
        return;
    for (uint32_t i = 0; i < reel->tape_count; i++)
        tape_free(&reel->tapes[i]);
    free(reel->container);
    free(reel);
}

void reel_stop(struct reel *reel)
{
    for (uint32_t i = 0; reel && i < reel->tape_count; i++)
        tape_stop(&reel->tapes[i]);
}

void reel_begin(struct reel *reel, enum segment_origin origin)
{
    if (reel && atomic_exchange(&reel->recorder->expects_fresh_start, false) &&
        segment_origin_is_start(origin))
        origin = SEGMENT_FRESH_START;
    for (uint32_t i = 0; reel && i < reel->tape_count; i++)
        tape_begin(&reel->tapes[i], origin);
}

void reel_tend(struct reel *reel, uint32_t resource)
{
    if (reel)
        tape_tend(&reel->tapes[resource]);
}

struct reel_status reel_status(const struct reel *reel)
{
    struct reel_status status = {.bytes = reel ? reel->bytes : 0};
    for (uint32_t i = 0; reel && i < reel->tape_count; i++) {
        const int64_t copy_ns = reel->tapes[i].copy_ns;
        status.missed_scans += reel->tapes[i].missed_scans;
        status.is_behind |= reel->tapes[i].is_behind;
        status.copy_ns = copy_ns > status.copy_ns ? copy_ns : status.copy_ns;
    }
    return status;
}

void reel_ask(struct reel *reel)
{
    for (uint32_t i = 0; reel && i < reel->tape_count; i++)
        reel->tapes[i].asked++;
}

bool reel_has_answered(const struct reel *reel)
{
    for (uint32_t i = 0; reel && i < reel->tape_count; i++)
        if (reel->tapes[i].answered != reel->tapes[i].asked)
            return false;
    return true;
}

bool reel_is_sealed(const struct reel *reel)
{
    for (uint32_t i = 0; reel && i < reel->tape_count; i++)
        if (!reel->tapes[i].is_sealed)
            return false;
    return true;
}

/* A chapter and, unless NULL, the one that continues it. */
struct stretch {
    const struct chapter *first;
    const struct chapter *second;
};

/* The second snapshot is stored only as its hash. */
static void add_track(struct draft *draft, const struct program *program, struct stretch stretch,
                      bool to_hash)
{
    const struct chapter *last = stretch.second ? stretch.second : stretch.first;
    draft_add_number(draft, sizeof stretch.first->scan, stretch.first->scan);
    draft_add(draft, stretch.first->snapshot, program->memory_size);
    const uint32_t log = draft_open(draft);
    if (stretch.second) {
        const struct entry_check check = {last->scan, entry_hash(program, last->snapshot), false};
        uint8_t joint[ENTRY_HEAD_BYTES];
        struct entry_base base;
        draft_add(draft, stretch.first->log, stretch.first->published);
        draft_add(draft, joint, (size_t)(entry_write_check(joint, &base, check) - joint));
    }
    draft_add(draft, last->log, to_hash ? last->checked : last->published);
    draft_close(draft, log);
}

static bool is_one_run(const struct reel *reel, const struct stretch stretches[])
{
    for (uint32_t i = 0; i < reel->tape_count; i++)
        if (!stretches[i].first || stretches[i].first->run == 0 ||
            stretches[i].first->run != stretches[0].first->run)
            return false;
    return true;
}

static void add_segment(struct draft *draft, const struct reel *reel,
                        const struct stretch stretches[], bool to_hash)
{
    enum segment_origin origin = stretches[0].first->origin;
    for (uint32_t i = 1; i < reel->tape_count; i++)
        if (stretches[i].first->origin != origin)
            origin = SEGMENT_WINDOW;
    const uint32_t section = draft_open_section(draft, RECORDING_SEGMENT);
    draft_add_number(draft, 1, origin);
    for (uint32_t i = 0; i < reel->tape_count; i++)
        add_track(draft, reel->program, stretches[i], to_hash);
    draft_close(draft, section);
}

/* The tapes are held. Where a start or a gap parts the chapters of all, they make two segments. */
static void add_reel(struct draft *draft, struct reel *reel, bool to_hash)
{
    struct stretch older[PROGRAM_MAX_RESOURCES] = {0};
    struct stretch newer[PROGRAM_MAX_RESOURCES] = {0};
    for (uint32_t i = 0; i < reel->tape_count; i++) {
        const struct chapter *current = reel->tapes[i].current;
        const struct chapter *previous = tape_previous(&reel->tapes[i]);
        older[i].first = current->continues ? NULL : previous;
        newer[i] = current->continues ? (struct stretch){previous, current}
                                      : (struct stretch){current, NULL};
    }
    if (!newer[0].first || !is_one_run(reel, newer))
        return;
    const uint32_t section = draft_open_section(draft, RECORDING_PROGRAM);
    draft_add(draft, reel->container, reel->container_size);
    draft_close(draft, section);
    if (older[0].first && is_one_run(reel, older))
        add_segment(draft, reel, older, false);
    add_segment(draft, reel, newer, to_hash);
}

void recorder_forget(struct recorder *recorder, const struct reel *reel)
{
    for (uint32_t i = 0; reel && i < reel->tape_count; i++)
        if (reel->tapes[i].chapter_count > COUNT_OF(reel->tapes[i].chapters))
            drop_pasts(recorder, recorder->pasts.count);
}

void recorder_retire(struct recorder *recorder, struct reel *reel)
{
    struct past past = {.ended_at = clock_now(recorder->clock)};
    recorder_forget(recorder, reel);
    for (uint32_t i = 0; reel && i < reel->tape_count; i++)
        tape_finish(&reel->tapes[i]);
    if (reel)
        add_reel(&past.sections, reel, false);
    if (past.sections.out_of_memory || !vector_push(&recorder->pasts, past)) {
        free(past.sections.bytes.items);
        return;
    }
    uint32_t dropped = recorder->pasts.count - 1;
    for (uint64_t bytes = past.sections.bytes.count; dropped > 0; dropped--) {
        const struct past *earlier = &recorder->pasts.items[dropped - 1];
        bytes += earlier->sections.bytes.count;
        if (bytes > recorder->limits.memory_bytes ||
            past.ended_at - earlier->ended_at > recorder->limits.window_ns)
            break;
    }
    drop_pasts(recorder, dropped);
}

static void release_tapes(struct reel *reel, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        tape_release(&reel->tapes[i]);
}

enum capture_result recorder_capture(struct recorder *recorder, struct reel *reel, bool to_hash,
                                     struct draft *draft)
{
    if (!reel)
        return CAPTURE_EMPTY;
    for (uint32_t i = 0; i < reel->tape_count; i++) {
        if (!tape_try_hold(&reel->tapes[i])) {
            release_tapes(reel, i);
            return CAPTURE_BUSY;
        }
    }
    const uint32_t before = draft->bytes.count;
    recorder_forget(recorder, reel);
    for (uint32_t i = 0; i < recorder->pasts.count; i++) {
        const struct draft *sections = &recorder->pasts.items[i].sections;
        draft_add(draft, sections->bytes.items, sections->bytes.count);
    }
    add_reel(draft, reel, to_hash);
    release_tapes(reel, reel->tape_count);
    return draft->bytes.count > before || draft->out_of_memory ? CAPTURE_DONE : CAPTURE_EMPTY;
}
