/* A replay can only run forwards, so going back takes two passes. The first searches from the
 * beginning for the statement to stop at, and the second runs to it. */
#include "core/debug/replay_debugger.h"

#include <stdlib.h>

#include "model/program/range_set.h"

enum motion {
    MOTION_STANDING,
    MOTION_FORWARD,
    MOTION_TURNING, /* going back, once the current scan has run to its end */
    /* The first and the second pass of going back. */
    MOTION_SURVEYING,
    MOTION_HOMING,
    MOTION_ENDED,
};

/* One execution of a statement: number `ordinal`, from 1, in its scan. All zero means none. */
struct moment {
    uint64_t scan;
    uint64_t ordinal;
};

#define AFTER_THE_SCAN UINT64_MAX

struct replay_debugger {
    struct debug_hook debug_hook; /* first, so that it can be cast back */
    struct reader reader;
    struct replay_debugger_options options;
    struct replay *replay;
    struct breakpoints *breakpoints;

    enum motion motion;
    struct stride stride;
    bool wants_pause;
    bool is_in_scan;
    struct moment now;

    /* These describe the last stop. */
    struct stop stop;
    uint64_t stop_count;
    struct moment stood_at;
    struct statement statement; /* its line is PROGRAM_NONE if there is none */
    const struct program *program;

    enum replay_debugger_retreat retreat;
    bool scan_has_task; /* this scan runs the task of the last stop */
    bool scan_has_match;
    struct moment goal;
};

static bool is_before(struct moment a, struct moment b)
{
    return a.scan < b.scan || (a.scan == b.scan && a.ordinal < b.ordinal);
}

static void note_stop(struct replay_debugger *replay_debugger, struct moment moment,
                      struct statement statement)
{
    replay_debugger->motion = MOTION_STANDING;
    replay_debugger->wants_pause = false;
    replay_debugger->stop_count++;
    replay_debugger->stood_at = moment;
    replay_debugger->statement = statement;
    replay_debugger->program = replay_program(replay_debugger->replay);
}

static void stand(struct replay_debugger *replay_debugger, struct scheduler *scheduler,
                  const struct statement *statement, enum stop_reason reason)
{
    replay_debugger->stop.reason = reason;
    scheduler_locate(scheduler, &replay_debugger->stop.place);
    note_stop(replay_debugger, replay_debugger->now, *statement);
    scheduler_pause(scheduler);
    while (replay_debugger->motion == MOTION_STANDING)
        if (!replay_debugger->options.linger(replay_debugger->options.context))
            replay_debugger->motion = MOTION_ENDED;
    scheduler_resume(scheduler, false);
}

static void stand_between_scans(struct replay_debugger *replay_debugger, enum stop_reason reason)
{
    const struct fault *fault = reason == STOP_FAULT ? replay_fault(replay_debugger->replay) : NULL;
    const struct program *program = replay_program(replay_debugger->replay);
    const struct source_line *line = fault && fault->depth > 0 && !fault->sequence
                                         ? program_line_at(program, fault->chain[0])
                                         : NULL;
    replay_debugger->stop = (struct stop){
        .reason = reason,
        .place = fault ? *fault : (struct fault){.task = PROGRAM_NONE, .instance = PROGRAM_NONE}};
    note_stop(
        replay_debugger, (struct moment){replay_scan(replay_debugger->replay), AFTER_THE_SCAN},
        (struct statement){.line = line ? (uint32_t)(line - program->lines.items) : PROGRAM_NONE});
}

static void look_for_previous_scan(struct replay_debugger *replay_debugger,
                                   const struct statement *statement)
{
    const bool is_from_fault = replay_debugger->stood_at.ordinal == AFTER_THE_SCAN;
    if (!replay_debugger->scan_has_task ||
        (replay_debugger->now.scan == replay_debugger->stood_at.scan && !is_from_fault))
        return;
    const bool matches = replay_debugger->program == replay_program(replay_debugger->replay) &&
                         statement->line == replay_debugger->statement.line &&
                         (is_from_fault || (statement->self == replay_debugger->statement.self &&
                                            !replay_debugger->scan_has_match));
    replay_debugger->scan_has_match |= matches;
    if (matches || replay_debugger->now.ordinal == 1)
        replay_debugger->goal = replay_debugger->now;
}

static void survey(struct replay_debugger *replay_debugger, const struct statement *statement)
{
    struct breakpoint_hit hit;
    if (!is_before(replay_debugger->now, replay_debugger->stood_at))
        return;
    if (replay_debugger->retreat == REPLAY_DEBUGGER_ONE_SCAN) {
        look_for_previous_scan(replay_debugger, statement);
    } else if (breakpoints_test(replay_debugger->breakpoints, statement, false, &hit)) {
        replay_debugger->goal = replay_debugger->now;
        replay_debugger->stop.hit = hit;
    }
}

static void before_statement(struct debug_hook *debug_hook, struct scheduler *scheduler,
                             const struct statement *statement)
{
    struct replay_debugger *replay_debugger = (struct replay_debugger *)debug_hook;
    if (!replay_debugger->is_in_scan)
        return;
    replay_debugger->now.ordinal++;
    if (replay_debugger->motion == MOTION_SURVEYING)
        survey(replay_debugger, statement);
    else if (replay_debugger->motion == MOTION_HOMING &&
             !is_before(replay_debugger->now, replay_debugger->goal))
        stand(replay_debugger, scheduler, statement,
              replay_debugger->retreat == REPLAY_DEBUGGER_ONE_SCAN ? STOP_STEP : STOP_BREAKPOINT);
    else if (replay_debugger->motion != MOTION_FORWARD)
        return;
    else if (breakpoints_test(replay_debugger->breakpoints, statement, true,
                              &replay_debugger->stop.hit))
        stand(replay_debugger, scheduler, statement, STOP_BREAKPOINT);
    else if (stride_ends_at(replay_debugger->stride, statement))
        stand(replay_debugger, scheduler, statement, STOP_STEP);
    else if (replay_debugger->wants_pause)
        stand(replay_debugger, scheduler, statement,
              replay_debugger->stop_count == 0 ? STOP_BEGINNING : STOP_PAUSE);
}

static void on_round(void *context, const struct replay_round *round)
{
    struct replay_debugger *replay_debugger = context;
    const uint32_t task = replay_debugger->stop.place.task;
    replay_debugger->is_in_scan = true;
    replay_debugger->now = (struct moment){round->scan, 0};
    replay_debugger->scan_has_match = false;
    replay_debugger->scan_has_task =
        task == PROGRAM_NONE || replay_debugger->program != replay_program(replay_debugger->replay);
    for (uint32_t i = 0; i < round->task_count; i++)
        replay_debugger->scan_has_task |= round->tasks[i] == task;
}

static bool on_program(void *context, struct replay *replay, struct error *error)
{
    struct replay_debugger *replay_debugger = context;
    const struct program *program = replay_program(replay);
    breakpoints_destroy(replay_debugger->breakpoints);
    replay_debugger->breakpoints = breakpoints_create(program, error);
    if (replay_debugger->breakpoints && replay_debugger->options.on_program)
        replay_debugger->options.on_program(replay_debugger->options.context, program,
                                            replay_debugger->breakpoints);
    return replay_debugger->breakpoints != NULL;
}

/* Inside a scan, the running resource has the newest copy of the globals that it shares. */
static const uint8_t *read_variable(struct reader *reader, const struct variable *variable)
{
    const struct replay_debugger *replay_debugger =
        (struct replay_debugger *)((char *)reader - offsetof(struct replay_debugger, reader));
    const uint32_t resource = replay_debugger->statement.resource;
    const struct memory_range range = {variable->offset, variable->type->size};
    if (replay_debugger->is_in_scan &&
        (variable->resource == resource ||
         range_set_meets(&replay_program(replay_debugger->replay)->exchanged[resource], range)))
        return replay_debugger->statement.memory + range.offset;
    return replay_bytes(replay_debugger->replay, variable);
}

struct replay_debugger *replay_debugger_create(const struct recording *recording,
                                               const struct replay_debugger_options *options,
                                               struct error *error)
{
    struct replay_debugger *replay_debugger = calloc(1, sizeof *replay_debugger);
    if (!replay_debugger) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    replay_debugger->debug_hook.before_statement = before_statement;
    replay_debugger->reader.read = read_variable;
    replay_debugger->options = *options;
    replay_debugger->motion = MOTION_FORWARD;
    const struct replay_options replaying = {.watchdog_clock = options->watchdog_clock,
                                             .watchdog_ns = options->watchdog_ns,
                                             .is_for_debugger = true,
                                             .context = replay_debugger,
                                             .on_program = on_program,
                                             .on_round = on_round};
    replay_debugger->replay = replay_create(recording, &replaying, error);
    if (replay_debugger->replay)
        return replay_debugger;
    replay_debugger_destroy(replay_debugger);
    return NULL;
}

void replay_debugger_destroy(struct replay_debugger *replay_debugger)
{
    if (!replay_debugger)
        return;
    replay_destroy(replay_debugger->replay);
    breakpoints_destroy(replay_debugger->breakpoints);
    free(replay_debugger);
}

static bool step(struct replay_debugger *replay_debugger, struct error *error)
{
    replay_set_debug_hook(replay_debugger->replay, &replay_debugger->debug_hook);
    const enum replay_status status = replay_step(replay_debugger->replay, error);
    replay_debugger->is_in_scan = false;
    return status != REPLAY_FAILED;
}

static bool seek(struct replay_debugger *replay_debugger, uint64_t scan, struct error *error)
{
    replay_set_debug_hook(replay_debugger->replay, NULL);
    const bool has_arrived = replay_seek(replay_debugger->replay, scan, error);
    replay_debugger->is_in_scan = false;
    return has_arrived;
}

static bool go_back(struct replay_debugger *replay_debugger, struct error *error)
{
    replay_debugger->motion = MOTION_SURVEYING;
    replay_debugger->goal = (struct moment){0};
    if (!seek(replay_debugger, 0, error))
        return false;
    while (!replay_has_ended(replay_debugger->replay) &&
           replay_next_scan(replay_debugger->replay) <= replay_debugger->stood_at.scan)
        if (!step(replay_debugger, error))
            return false;
    if (!seek(replay_debugger, replay_debugger->goal.scan > 0 ? replay_debugger->goal.scan - 1 : 0,
              error))
        return false;
    replay_debugger->motion = MOTION_HOMING;
    if (replay_debugger->goal.scan == 0)
        stand_between_scans(replay_debugger, STOP_BEGINNING);
    return true;
}

bool replay_debugger_advance(struct replay_debugger *replay_debugger, struct error *error)
{
    if (replay_debugger->motion == MOTION_TURNING)
        return go_back(replay_debugger, error);
    if (replay_has_ended(replay_debugger->replay)) {
        stand_between_scans(replay_debugger,
                            replay_fault(replay_debugger->replay) ? STOP_FAULT : STOP_END);
        return true;
    }
    const bool had_fault = replay_fault(replay_debugger->replay) != NULL;
    if (!step(replay_debugger, error))
        return false;
    if (replay_debugger->motion == MOTION_FORWARD && !had_fault &&
        replay_fault(replay_debugger->replay))
        stand_between_scans(replay_debugger, STOP_FAULT);
    return true;
}

bool replay_debugger_is_moving(const struct replay_debugger *replay_debugger)
{
    return replay_debugger->motion != MOTION_STANDING && replay_debugger->motion != MOTION_ENDED;
}

const struct stop *replay_debugger_stop(const struct replay_debugger *replay_debugger,
                                        uint64_t *number)
{
    *number = replay_debugger->stop_count;
    return replay_debugger->motion == MOTION_STANDING ? &replay_debugger->stop : NULL;
}

void replay_debugger_pause(struct replay_debugger *replay_debugger)
{
    replay_debugger->wants_pause = replay_debugger_is_moving(replay_debugger);
}

/* When stopped between scans, a step of any kind leads to the next statement that runs. */
void replay_debugger_resume(struct replay_debugger *replay_debugger, enum stride_kind kind)
{
    replay_debugger->motion = MOTION_FORWARD;
    replay_debugger->stride =
        replay_debugger->is_in_scan
            ? stride_begin(replay_debugger->program, kind, &replay_debugger->statement)
            : (struct stride){0};
    replay_debugger->wants_pause = !replay_debugger->is_in_scan && kind != STRIDE_CONTINUE;
}

void replay_debugger_go_back(struct replay_debugger *replay_debugger,
                             enum replay_debugger_retreat retreat)
{
    replay_debugger->motion = MOTION_TURNING;
    replay_debugger->retreat = retreat;
}

const struct replay *replay_debugger_replay(const struct replay_debugger *replay_debugger)
{
    return replay_debugger->replay;
}

struct breakpoints *replay_debugger_breakpoints(const struct replay_debugger *replay_debugger)
{
    return replay_debugger->breakpoints;
}

struct reader *replay_debugger_reader(struct replay_debugger *replay_debugger)
{
    return &replay_debugger->reader;
}
