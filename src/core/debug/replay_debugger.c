/* A replay can only run forwards, so going back takes two passes. The first searches from the
 * beginning for the statement to stop at, and the second runs to it. */
#include "core/debug/replay_debugger.h"

#include <stdlib.h>

#include "model/program/range_set.h"

enum motion {
    MOTION_STOPPED,
    MOTION_FORWARD,
    MOTION_REWIND_PENDING, /* going back, once the current scan has run to its end */
    /* The first and the second pass of going back. */
    MOTION_SEARCHING,
    MOTION_RUNNING_TO_GOAL,
    MOTION_ENDED,
};

/* One execution of a statement: number `ordinal`, from 1, in its scan. All zero means none. */
struct position {
    uint64_t scan;
    uint64_t ordinal;
};

#define AFTER_THE_SCAN UINT64_MAX

struct replay_debugger {
    struct debug_hook debug_hook; /* first, so that it can be cast back */
    struct variable_reader reader;
    struct replay_debugger_options options;
    struct replay *replay;
    struct breakpoints *breakpoints;

    enum motion motion;
    struct stepping stepping;
    bool wants_pause;
    bool is_in_scan;
    struct position now;

    /* These describe the last stop. */
    struct stop stop;
    uint64_t stop_count;
    struct position stopped_at;
    struct statement statement; /* its line is PROGRAM_NONE if there is none */
    const struct program *program;

    enum replay_debugger_rewind rewind_kind;
    bool scan_has_task; /* this scan runs the task of the last stop */
    bool scan_has_match;
    struct position goal;
};

static bool is_before(struct position a, struct position b)
{
    return a.scan < b.scan || (a.scan == b.scan && a.ordinal < b.ordinal);
}

static void note_stop(struct replay_debugger *debugger, struct position position,
                      struct statement statement)
{
    debugger->motion = MOTION_STOPPED;
    debugger->wants_pause = false;
    debugger->stop_count++;
    debugger->stopped_at = position;
    debugger->statement = statement;
    debugger->program = replay_program(debugger->replay);
}

static void stop_in_scan(struct replay_debugger *debugger, struct scheduler *scheduler,
                         const struct statement *statement, enum stop_reason reason)
{
    debugger->stop.reason = reason;
    scheduler_locate(scheduler, &debugger->stop.place);
    note_stop(debugger, debugger->now, *statement);
    scheduler_pause(scheduler);
    while (debugger->motion == MOTION_STOPPED)
        if (!debugger->options.while_stopped(debugger->options.context))
            debugger->motion = MOTION_ENDED;
    scheduler_resume(scheduler, false);
}

static void stop_between_scans(struct replay_debugger *debugger, enum stop_reason reason)
{
    const struct fault *fault = reason == STOP_FAULT ? replay_fault(debugger->replay) : NULL;
    const struct program *program = replay_program(debugger->replay);
    const struct source_line *line = fault && fault->depth > 0 && !fault->sequence
                                         ? program_line_at(program, fault->chain[0])
                                         : NULL;
    debugger->stop = (struct stop){
        .reason = reason,
        .place = fault ? *fault : (struct fault){.task = PROGRAM_NONE, .instance = PROGRAM_NONE}};
    note_stop(
        debugger, (struct position){replay_scan(debugger->replay), AFTER_THE_SCAN},
        (struct statement){.line = line ? (uint32_t)(line - program->lines.items) : PROGRAM_NONE});
}

static void look_for_previous_scan(struct replay_debugger *debugger,
                                   const struct statement *statement)
{
    const bool is_from_fault = debugger->stopped_at.ordinal == AFTER_THE_SCAN;
    if (!debugger->scan_has_task ||
        (debugger->now.scan == debugger->stopped_at.scan && !is_from_fault))
        return;
    const bool matches = debugger->program == replay_program(debugger->replay) &&
                         statement->line == debugger->statement.line &&
                         (is_from_fault || (statement->self == debugger->statement.self &&
                                            !debugger->scan_has_match));
    debugger->scan_has_match |= matches;
    if (matches || debugger->now.ordinal == 1)
        debugger->goal = debugger->now;
}

static void search_for_goal(struct replay_debugger *debugger, const struct statement *statement)
{
    struct breakpoint_hit hit;
    if (!is_before(debugger->now, debugger->stopped_at))
        return;
    if (debugger->rewind_kind == REPLAY_DEBUGGER_ONE_SCAN) {
        look_for_previous_scan(debugger, statement);
    } else if (breakpoints_test(debugger->breakpoints, statement, false, &hit)) {
        debugger->goal = debugger->now;
        debugger->stop.hit = hit;
    }
}

static void before_statement(struct debug_hook *debug_hook, struct scheduler *scheduler,
                             const struct statement *statement)
{
    struct replay_debugger *debugger = (struct replay_debugger *)debug_hook;
    if (!debugger->is_in_scan)
        return;
    debugger->now.ordinal++;
    if (debugger->motion == MOTION_SEARCHING)
        search_for_goal(debugger, statement);
    else if (debugger->motion == MOTION_RUNNING_TO_GOAL &&
             !is_before(debugger->now, debugger->goal))
        stop_in_scan(debugger, scheduler, statement,
                     debugger->rewind_kind == REPLAY_DEBUGGER_ONE_SCAN ? STOP_STEP
                                                                       : STOP_BREAKPOINT);
    else if (debugger->motion != MOTION_FORWARD)
        return;
    else if (breakpoints_test(debugger->breakpoints, statement, true, &debugger->stop.hit))
        stop_in_scan(debugger, scheduler, statement, STOP_BREAKPOINT);
    else if (stepping_ends_at(debugger->stepping, statement))
        stop_in_scan(debugger, scheduler, statement, STOP_STEP);
    else if (debugger->wants_pause)
        stop_in_scan(debugger, scheduler, statement,
                     debugger->stop_count == 0 ? STOP_BEGINNING : STOP_PAUSE);
}

static void on_round(void *context, const struct replay_round *round)
{
    struct replay_debugger *debugger = context;
    const uint32_t task = debugger->stop.place.task;
    debugger->is_in_scan = true;
    debugger->now = (struct position){round->scan, 0};
    debugger->scan_has_match = false;
    debugger->scan_has_task =
        task == PROGRAM_NONE || debugger->program != replay_program(debugger->replay);
    for (uint32_t i = 0; i < round->task_count; i++)
        debugger->scan_has_task |= round->tasks[i] == task;
}

static bool on_program(void *context, struct replay *replay, struct error *error)
{
    struct replay_debugger *debugger = context;
    const struct program *program = replay_program(replay);
    breakpoints_destroy(debugger->breakpoints);
    debugger->breakpoints = breakpoints_create(program, error);
    if (debugger->breakpoints && debugger->options.on_program)
        debugger->options.on_program(debugger->options.context, program, debugger->breakpoints);
    return debugger->breakpoints != NULL;
}

/* Inside a scan, the running resource has the newest copy of the globals that it shares. */
static const uint8_t *read_variable(struct variable_reader *reader, const struct variable *variable)
{
    const struct replay_debugger *debugger =
        (struct replay_debugger *)((char *)reader - offsetof(struct replay_debugger, reader));
    const uint32_t resource = debugger->statement.resource;
    const struct memory_range range = {variable->offset, variable->type->size};
    if (debugger->is_in_scan &&
        (variable->resource == resource ||
         range_set_meets(&replay_program(debugger->replay)->exchanged[resource], range)))
        return debugger->statement.memory + range.offset;
    return replay_bytes(debugger->replay, variable);
}

struct replay_debugger *replay_debugger_create(const struct recording *recording,
                                               const struct replay_debugger_options *options,
                                               struct error *error)
{
    struct replay_debugger *debugger = calloc(1, sizeof *debugger);
    if (!debugger) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    debugger->debug_hook.before_statement = before_statement;
    debugger->reader.read = read_variable;
    debugger->options = *options;
    debugger->motion = MOTION_FORWARD;
    const struct replay_options replaying = {.watchdog_clock = options->watchdog_clock,
                                             .watchdog_ns = options->watchdog_ns,
                                             .is_for_debugger = true,
                                             .context = debugger,
                                             .on_program = on_program,
                                             .on_round = on_round};
    debugger->replay = replay_create(recording, &replaying, error);
    if (debugger->replay)
        return debugger;
    replay_debugger_destroy(debugger);
    return NULL;
}

void replay_debugger_destroy(struct replay_debugger *debugger)
{
    if (!debugger)
        return;
    replay_destroy(debugger->replay);
    breakpoints_destroy(debugger->breakpoints);
    free(debugger);
}

static bool step(struct replay_debugger *debugger, struct error *error)
{
    replay_set_debug_hook(debugger->replay, &debugger->debug_hook);
    const enum replay_status status = replay_step(debugger->replay, error);
    debugger->is_in_scan = false;
    return status != REPLAY_FAILED;
}

static bool seek(struct replay_debugger *debugger, uint64_t scan, struct error *error)
{
    replay_set_debug_hook(debugger->replay, NULL);
    const bool has_arrived = replay_seek(debugger->replay, scan, error);
    debugger->is_in_scan = false;
    return has_arrived;
}

static bool go_back(struct replay_debugger *debugger, struct error *error)
{
    debugger->motion = MOTION_SEARCHING;
    debugger->goal = (struct position){0};
    if (!seek(debugger, 0, error))
        return false;
    while (!replay_has_ended(debugger->replay) &&
           replay_next_scan(debugger->replay) <= debugger->stopped_at.scan)
        if (!step(debugger, error))
            return false;
    if (!seek(debugger, debugger->goal.scan > 0 ? debugger->goal.scan - 1 : 0, error))
        return false;
    debugger->motion = MOTION_RUNNING_TO_GOAL;
    if (debugger->goal.scan == 0)
        stop_between_scans(debugger, STOP_BEGINNING);
    return true;
}

bool replay_debugger_advance(struct replay_debugger *debugger, struct error *error)
{
    if (debugger->motion == MOTION_REWIND_PENDING)
        return go_back(debugger, error);
    if (replay_has_ended(debugger->replay)) {
        stop_between_scans(debugger, replay_fault(debugger->replay) ? STOP_FAULT : STOP_END);
        return true;
    }
    const bool had_fault = replay_fault(debugger->replay) != NULL;
    if (!step(debugger, error))
        return false;
    if (debugger->motion == MOTION_FORWARD && !had_fault && replay_fault(debugger->replay))
        stop_between_scans(debugger, STOP_FAULT);
    return true;
}

bool replay_debugger_is_moving(const struct replay_debugger *debugger)
{
    return debugger->motion != MOTION_STOPPED && debugger->motion != MOTION_ENDED;
}

const struct stop *replay_debugger_stop(const struct replay_debugger *debugger, uint64_t *number)
{
    *number = debugger->stop_count;
    return debugger->motion == MOTION_STOPPED ? &debugger->stop : NULL;
}

void replay_debugger_pause(struct replay_debugger *debugger)
{
    debugger->wants_pause = replay_debugger_is_moving(debugger);
}

/* When stopped between scans, a step of any kind leads to the next statement that runs. */
void replay_debugger_resume(struct replay_debugger *debugger, enum stepping_kind kind)
{
    debugger->motion = MOTION_FORWARD;
    debugger->stepping = debugger->is_in_scan
                             ? stepping_begin(debugger->program, kind, &debugger->statement)
                             : (struct stepping){0};
    debugger->wants_pause = !debugger->is_in_scan && kind != STEPPING_CONTINUE;
}

void replay_debugger_go_back(struct replay_debugger *debugger,
                             enum replay_debugger_rewind rewind_kind)
{
    debugger->motion = MOTION_REWIND_PENDING;
    debugger->rewind_kind = rewind_kind;
}

const struct replay *replay_debugger_replay(const struct replay_debugger *debugger)
{
    return debugger->replay;
}

struct breakpoints *replay_debugger_breakpoints(const struct replay_debugger *debugger)
{
    return debugger->breakpoints;
}

struct variable_reader *replay_debugger_reader(struct replay_debugger *debugger)
{
    return &debugger->reader;
}
