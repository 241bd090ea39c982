/* Going back is going forward twice: a survey from the beginning finds the goal, and a second run
 * stops there. */
#include "debug/tour.h"

#include <stdlib.h>

#include "program/range_set.h"

enum motion {
    MOTION_STANDING,
    MOTION_FORWARD,
    MOTION_TURNING, /* the scan that it stood in runs out, before a survey */
    MOTION_SURVEYING,
    MOTION_HOMING,
    MOTION_ENDED,
};

/* A statement as it is run once: the `ordinal`th of its scan, from 1. All zero is none. */
struct moment {
    uint64_t scan;
    uint64_t ordinal;
};

#define AFTER_THE_SCAN UINT64_MAX

struct tour {
    struct inspector inspector; /* first, so that it leads back here */
    struct reader reader;
    struct tour_options options;
    struct replay *replay;
    struct breakpoints *breakpoints;

    enum motion motion;
    struct stride stride;
    bool wants_pause;
    bool is_in_scan;
    struct moment now;

    /* Of the last stop. */
    struct stop stop;
    uint64_t stop_count;
    struct moment stood_at;
    struct statement statement; /* its line is PROGRAM_NONE if there is none */
    const struct program *program;

    enum tour_retreat retreat;
    bool scan_has_task; /* the one that it stood in */
    bool scan_has_match;
    struct moment goal;
};

static bool is_before(struct moment a, struct moment b)
{
    return a.scan < b.scan || (a.scan == b.scan && a.ordinal < b.ordinal);
}

static void note_stop(struct tour *tour, struct moment moment, struct statement statement)
{
    tour->motion = MOTION_STANDING;
    tour->wants_pause = false;
    tour->stop_count++;
    tour->stood_at = moment;
    tour->statement = statement;
    tour->program = replay_program(tour->replay);
}

static void stand(struct tour *tour, struct scheduler *scheduler, const struct statement *statement,
                  enum stop_reason reason)
{
    tour->stop.reason = reason;
    scheduler_locate(scheduler, &tour->stop.place);
    note_stop(tour, tour->now, *statement);
    scheduler_pause(scheduler);
    while (tour->motion == MOTION_STANDING)
        if (!tour->options.linger(tour->options.context))
            tour->motion = MOTION_ENDED;
    scheduler_resume(scheduler, false);
}

static void stand_between_scans(struct tour *tour, enum stop_reason reason)
{
    const struct fault *fault = reason == STOP_FAULT ? replay_fault(tour->replay) : NULL;
    const struct program *program = replay_program(tour->replay);
    const struct source_line *line = fault && fault->depth > 0 && !fault->sequence
                                         ? program_line_at(program, fault->chain[0])
                                         : NULL;
    tour->stop = (struct stop){
        .reason = reason,
        .place = fault ? *fault : (struct fault){.task = PROGRAM_NONE, .instance = PROGRAM_NONE}};
    note_stop(
        tour, (struct moment){replay_scan(tour->replay), AFTER_THE_SCAN},
        (struct statement){.line = line ? (uint32_t)(line - program->lines.items) : PROGRAM_NONE});
}

static void look_for_previous_scan(struct tour *tour, const struct statement *statement)
{
    const bool is_from_fault = tour->stood_at.ordinal == AFTER_THE_SCAN;
    if (!tour->scan_has_task || (tour->now.scan == tour->stood_at.scan && !is_from_fault))
        return;
    const bool matches =
        tour->program == replay_program(tour->replay) && statement->line == tour->statement.line &&
        (is_from_fault || (statement->self == tour->statement.self && !tour->scan_has_match));
    tour->scan_has_match |= matches;
    if (matches || tour->now.ordinal == 1)
        tour->goal = tour->now;
}

static void survey(struct tour *tour, const struct statement *statement)
{
    struct breakpoint_hit hit;
    if (!is_before(tour->now, tour->stood_at))
        return;
    if (tour->retreat == TOUR_ONE_SCAN) {
        look_for_previous_scan(tour, statement);
    } else if (breakpoints_test(tour->breakpoints, statement, false, &hit)) {
        tour->goal = tour->now;
        tour->stop.hit = hit;
    }
}

static void reach(struct inspector *inspector, struct scheduler *scheduler,
                  const struct statement *statement)
{
    struct tour *tour = (struct tour *)inspector;
    if (!tour->is_in_scan)
        return;
    tour->now.ordinal++;
    if (tour->motion == MOTION_SURVEYING)
        survey(tour, statement);
    else if (tour->motion == MOTION_HOMING && !is_before(tour->now, tour->goal))
        stand(tour, scheduler, statement,
              tour->retreat == TOUR_ONE_SCAN ? STOP_STEP : STOP_BREAKPOINT);
    else if (tour->motion != MOTION_FORWARD)
        return;
    else if (breakpoints_test(tour->breakpoints, statement, true, &tour->stop.hit))
        stand(tour, scheduler, statement, STOP_BREAKPOINT);
    else if (stride_ends_at(tour->stride, statement))
        stand(tour, scheduler, statement, STOP_STEP);
    else if (tour->wants_pause)
        stand(tour, scheduler, statement, tour->stop_count == 0 ? STOP_BEGINNING : STOP_PAUSE);
}

static void on_round(void *context, const struct replay_round *round)
{
    struct tour *tour = context;
    const uint32_t task = tour->stop.place.task;
    tour->is_in_scan = true;
    tour->now = (struct moment){round->scan, 0};
    tour->scan_has_match = false;
    tour->scan_has_task = task == PROGRAM_NONE || tour->program != replay_program(tour->replay);
    for (uint32_t i = 0; i < round->task_count; i++)
        tour->scan_has_task |= round->tasks[i] == task;
}

static bool on_program(void *context, struct replay *replay, struct error *error)
{
    struct tour *tour = context;
    const struct program *program = replay_program(replay);
    breakpoints_destroy(tour->breakpoints);
    tour->breakpoints = breakpoints_create(program, error);
    if (tour->breakpoints && tour->options.on_program)
        tour->options.on_program(tour->options.context, program, tour->breakpoints);
    return tour->breakpoints != NULL;
}

/* Inside a scan, its resource has the newest copy of what it shares. */
static const uint8_t *read_variable(struct reader *reader, const struct variable *variable)
{
    const struct tour *tour = (struct tour *)((char *)reader - offsetof(struct tour, reader));
    const uint32_t resource = tour->statement.resource;
    const struct memory_range range = {variable->offset, variable->type->size};
    if (tour->is_in_scan &&
        (variable->resource == resource ||
         range_set_meets(&replay_program(tour->replay)->exchanged[resource], range)))
        return tour->statement.memory + range.offset;
    return replay_bytes(tour->replay, variable);
}

struct tour *tour_create(const struct recording *recording, const struct tour_options *options,
                         struct error *error)
{
    struct tour *tour = calloc(1, sizeof *tour);
    if (!tour) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    tour->inspector.reach = reach;
    tour->reader.read = read_variable;
    tour->options = *options;
    tour->motion = MOTION_FORWARD;
    const struct replay_options replaying = {.watchdog_clock = options->watchdog_clock,
                                             .watchdog_ns = options->watchdog_ns,
                                             .is_for_debugger = true,
                                             .context = tour,
                                             .on_program = on_program,
                                             .on_round = on_round};
    tour->replay = replay_create(recording, &replaying, error);
    if (tour->replay)
        return tour;
    tour_destroy(tour);
    return NULL;
}

void tour_destroy(struct tour *tour)
{
    if (!tour)
        return;
    replay_destroy(tour->replay);
    breakpoints_destroy(tour->breakpoints);
    free(tour);
}

static bool step(struct tour *tour, struct error *error)
{
    replay_offer_inspector(tour->replay, &tour->inspector);
    const enum replay_status status = replay_step(tour->replay, error);
    tour->is_in_scan = false;
    return status != REPLAY_FAILED;
}

static bool seek(struct tour *tour, uint64_t scan, struct error *error)
{
    replay_offer_inspector(tour->replay, NULL);
    const bool has_arrived = replay_seek(tour->replay, scan, error);
    tour->is_in_scan = false;
    return has_arrived;
}

static bool go_back(struct tour *tour, struct error *error)
{
    tour->motion = MOTION_SURVEYING;
    tour->goal = (struct moment){0};
    if (!seek(tour, 0, error))
        return false;
    while (!replay_has_ended(tour->replay) && replay_next_scan(tour->replay) <= tour->stood_at.scan)
        if (!step(tour, error))
            return false;
    if (!seek(tour, tour->goal.scan > 0 ? tour->goal.scan - 1 : 0, error))
        return false;
    tour->motion = MOTION_HOMING;
    if (tour->goal.scan == 0)
        stand_between_scans(tour, STOP_BEGINNING);
    return true;
}

bool tour_advance(struct tour *tour, struct error *error)
{
    if (tour->motion == MOTION_TURNING)
        return go_back(tour, error);
    if (replay_has_ended(tour->replay)) {
        stand_between_scans(tour, replay_fault(tour->replay) ? STOP_FAULT : STOP_END);
        return true;
    }
    const bool had_fault = replay_fault(tour->replay) != NULL;
    if (!step(tour, error))
        return false;
    if (tour->motion == MOTION_FORWARD && !had_fault && replay_fault(tour->replay))
        stand_between_scans(tour, STOP_FAULT);
    return true;
}

bool tour_is_moving(const struct tour *tour)
{
    return tour->motion != MOTION_STANDING && tour->motion != MOTION_ENDED;
}

const struct stop *tour_stop(const struct tour *tour, uint64_t *number)
{
    *number = tour->stop_count;
    return tour->motion == MOTION_STANDING ? &tour->stop : NULL;
}

void tour_pause(struct tour *tour)
{
    tour->wants_pause = tour_is_moving(tour);
}

/* From between scans, any step leads to the next statement that there is. */
void tour_resume(struct tour *tour, enum stride_kind kind)
{
    tour->motion = MOTION_FORWARD;
    tour->stride =
        tour->is_in_scan ? stride_begin(tour->program, kind, &tour->statement) : (struct stride){0};
    tour->wants_pause = !tour->is_in_scan && kind != STRIDE_CONTINUE;
}

void tour_go_back(struct tour *tour, enum tour_retreat retreat)
{
    tour->motion = MOTION_TURNING;
    tour->retreat = retreat;
}

const struct replay *tour_replay(const struct tour *tour)
{
    return tour->replay;
}

struct breakpoints *tour_breakpoints(const struct tour *tour)
{
    return tour->breakpoints;
}

struct reader *tour_reader(struct tour *tour)
{
    return &tour->reader;
}
