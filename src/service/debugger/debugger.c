#include "service/debugger/debugger.h"

#include <ev.h>
#include <stdlib.h>

#include "core/runtime/debug_attachment.h"
#include "core/runtime/native_attachment.h"
#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "service/debugger/debug_view.h"
#include "service/environment/allocate.h"
#include "service/sequences/sequences.h"

#define WATCH_SECONDS 0.002

struct debugger {
    const struct environment *environment;
    const struct controller *controller;
    struct event_log *events;
    uint32_t breakpoint_event;
    const struct debug_pause *debug_pause; /* NULL if debugging is disabled */
    ev_timer watch;

    const void *connection; /* NULL unless attached */
    struct caller caller;

    bool has_stop;
    struct stop stop;
    uint64_t stop_number; /* numbers the stops, across online changes and faults */
    uint64_t stop_origin; /* the slot's number for the stop or, for a fault, the start count */

    bool has_paused_sequences;
    int64_t sequences_paused_at;
    int64_t sequences_paused_ns; /* how much of the pauses' total they have been given */
};

static struct debug_attachment *slot_of(const struct debugger *debugger)
{
    return debug_attachment_of(controller_application(debugger->controller));
}

static void log_session(const struct debugger *debugger, const char *event)
{
    const struct journal_number uid = journal_number(debugger->caller.uid);
    const struct journal_number pid = journal_number((uint64_t)debugger->caller.pid);
    const struct journal_field fields[] = {
        {"PLC_CALLER_UID", uid.text}, {"PLC_CALLER_PID", pid.text}, {0}};
    journal_log(&debugger->environment->journal, MESSAGE_DEBUGGER, fields,
                "the debugger of uid %s %s", uid.text, event);
}

/* Steps would flood the journal, so they are only events. */
static void report_pause(const struct debugger *debugger)
{
    struct fault_report report;
    fault_explain(controller_program(debugger->controller), &debugger->stop.place, &report);
    const struct fault_place *place = &report.chain[0];
    event_log_emit(debugger->events, debugger->breakpoint_event,
                   json_pack("{s:s, s:s?, s:s?, s:s?, s:I}", "reason",
                             stop_reason_name(debugger->stop.reason), "task", report.task,
                             "instance", report.instance, "file", place->file, "line",
                             (json_int_t)place->line));
    if (debugger->stop.reason == STOP_STEP)
        return;
    const struct journal_number line = journal_number(place->line);
    const struct journal_field fields[] = {
        {"PLC_STATE", "paused"},   {"PLC_TASK", report.task}, {"PLC_INSTANCE", report.instance},
        {"PLC_FILE", place->file}, {"PLC_LINE", line.text},   {0}};
    journal_log(&debugger->environment->journal, MESSAGE_PAUSED, fields,
                "paused by the debugger at %s:%s; the outputs %s",
                place->file ? place->file : place->function, line.text,
                debugger->debug_pause->makes_outputs_safe ? "are safe" : "hold their values");
}

/* Pauses the sequences while the tasks are paused. The reactor learns of a pause late, so it sets
 * their clock back by exactly the time that the tasks have lost. */
static void pause_sequences_too(struct debugger *debugger)
{
    struct sequencer *sequencer = sequences_sequencer(controller_application(debugger->controller));
    const bool is_on = debug_pause_is_on(debugger->debug_pause);
    const int64_t lost_ns = debugger->debug_pause->total_ns - debugger->sequences_paused_ns;
    debugger->sequences_paused_ns += lost_ns;
    if (!sequencer)
        return;
    if (lost_ns > 0) {
        sequencer_set_paused(sequencer, true, debugger->sequences_paused_at);
        sequencer_set_paused(sequencer, false, debugger->sequences_paused_at + lost_ns);
        debugger->has_paused_sequences = false;
    }
    if (is_on != debugger->has_paused_sequences) {
        if (is_on)
            debugger->sequences_paused_at = monotonic_now();
        sequencer_set_paused(sequencer, is_on, debugger->sequences_paused_at);
        debugger->has_paused_sequences = is_on;
    }
}

/* Notes where the program is paused or has faulted, and reports a pause that is new. */
static void take_stop(struct debugger *debugger)
{
    struct runtime *runtime = controller_runtime(debugger->controller);
    uint64_t origin = 0;
    const struct stop *paused = debug_attachment_stop(slot_of(debugger), &origin);
    const bool has_faulted = runtime_state(runtime) == SCHEDULER_FAULTED;
    if (has_faulted)
        origin = runtime_start_count(runtime);
    const bool is_known = debugger->has_stop && origin == debugger->stop_origin &&
                          has_faulted == (debugger->stop.reason == STOP_FAULT);
    debugger->has_stop = has_faulted || paused;
    if (!debugger->has_stop || is_known)
        return;
    debugger->stop = has_faulted
                         ? (struct stop){.reason = STOP_FAULT, .place = *runtime_fault(runtime)}
                         : *paused;
    debugger->stop_origin = origin;
    debugger->stop_number++;
    if (!has_faulted)
        report_pause(debugger);
}

/* Catches up with the program. After an online change, the new slot must be opened again. */
static void refresh(struct debugger *debugger)
{
    struct runtime *runtime = controller_runtime(debugger->controller);
    pause_sequences_too(debugger);
    native_attachment_force_interpreter(runtime_application(runtime), debugger->connection != NULL);
    if (!debugger->connection)
        return;
    if (!debug_attachment_is_open(slot_of(debugger))) {
        debugger->has_stop = false;
        debug_attachment_open(slot_of(debugger), runtime_group(runtime));
    }
    take_stop(debugger);
}

static void on_watch(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)events;
    struct debugger *debugger = timer->data;
    struct runtime *runtime = controller_runtime(debugger->controller);
    const bool is_over = !debugger->connection && !debug_pause_is_on(debugger->debug_pause) &&
                         !runtime_is_changing(runtime);
    refresh(debugger);
    /* Commands are deferred during a swap, so none could end a pause that began before the swap
     * could be made. The change is given up instead. */
    if (controller_is_paused(debugger->controller))
        runtime_abandon_change(runtime);
    if (is_over && !debug_pause_is_on(debugger->debug_pause))
        ev_timer_stop(loop, timer);
}

static void detach(struct debugger *debugger, const char *event)
{
    debug_attachment_close(slot_of(debugger));
    debugger->connection = NULL;
    debugger->has_stop = false;
    log_session(debugger, event);
}

static void on_connection_closed(void *context, const void *connection)
{
    struct debugger *debugger = context;
    if (debugger->connection == connection)
        detach(debugger, "has gone; its breakpoints are removed, and a paused program goes on");
}

static json_t *debugger_json(void *context)
{
    const struct debugger *debugger = context;
    return json_pack("{s:b, s:b}", "enabled", debugger->debug_pause != NULL, "attached",
                     debugger->connection != NULL);
}

static bool check_enabled(const struct debugger *debugger, struct call *call)
{
    if (debugger->debug_pause)
        return true;
    call_fail(call,
              "debugging is disabled; set control.mode: debug, or control.debug_enabled: true, "
              "and restart the daemon");
    return false;
}

bool debugger_admit(struct debugger *debugger, struct call *call, const struct stop **stop)
{
    if (!check_enabled(debugger, call))
        return false;
    if (!debugger->connection || debugger->connection != call->connection) {
        call_fail(call, "this connection has no debugger; send debug.attach first");
        return false;
    }
    refresh(debugger);
    if (stop)
        *stop = debugger->has_stop ? &debugger->stop : NULL;
    return true;
}

static void handle_state(void *context, struct call *call, const json_t *request)
{
    (void)request;
    struct debugger *debugger = context;
    const struct stop *stop = NULL;
    if (!debugger_admit(debugger, call, &stop))
        return;
    json_t *place = stop ? debug_view_stop(controller_program(debugger->controller), stop,
                                           debugger->stop_number)
                         : json_null();
    call_succeed(call,
                 json_pack("{s:s, s:I, s:o}", "state", controller_state_name(debugger->controller),
                           "changes", (json_int_t)controller_change_count(debugger->controller),
                           "stop", place));
}

static void handle_attach(void *context, struct call *call, const json_t *request)
{
    struct debugger *debugger = context;
    if (!check_enabled(debugger, call))
        return;
    if (debugger->connection) {
        call_fail(call, "a debugger is attached already: process %d of uid %u",
                  debugger->caller.pid, debugger->caller.uid);
    } else if (!call->connection) {
        call_fail(call, "a debugger needs a connection to the control socket");
    } else {
        debugger->connection = call->connection;
        debugger->caller = call->caller;
        log_session(debugger, "has attached");
        ev_timer_again(debugger->environment->loop, &debugger->watch);
        handle_state(debugger, call, request);
    }
}

static void handle_detach(void *context, struct call *call, const json_t *request)
{
    (void)request;
    struct debugger *debugger = context;
    if (!debugger_admit(debugger, call, NULL))
        return;
    detach(debugger, "has detached");
    call_succeed(call, json_object());
}

static void handle_program(void *context, struct call *call, const json_t *request)
{
    (void)request;
    struct debugger *debugger = context;
    if (debugger_admit(debugger, call, NULL))
        call_succeed(call, debug_view_program(controller_program(debugger->controller)));
}

static void handle_breakpoints(void *context, struct call *call, const json_t *request)
{
    struct debugger *debugger = context;
    if (!debugger_admit(debugger, call, NULL))
        return;
    struct error error;
    json_t *result =
        debug_view_breakpoints(controller_program(debugger->controller),
                               debug_attachment_breakpoints(slot_of(debugger)), request, &error);
    if (result)
        call_succeed(call, result);
    else
        call_fail(call, "%s", error.message);
}

static void handle_pause(void *context, struct call *call, const json_t *request)
{
    (void)request;
    struct debugger *debugger = context;
    const struct stop *stop = NULL;
    if (!debugger_admit(debugger, call, &stop))
        return;
    if (controller_state(debugger->controller) != SCHEDULER_RUNNING) {
        call_fail(call, "the program is %s", controller_state_name(debugger->controller));
        return;
    }
    if (!stop)
        debug_attachment_pause(slot_of(debugger));
    call_succeed(call, json_object());
}

static void handle_resume(void *context, struct call *call, const json_t *request)
{
    struct debugger *debugger = context;
    const char *how = json_member_string(request, "how");
    enum stepping_kind kind = STEPPING_CONTINUE;
    const struct stop *stop = NULL;
    if (!debugger_admit(debugger, call, &stop))
        return;
    if (how && !stepping_kind_named(how, &kind)) {
        call_fail(call, "debug.resume: 'how' must be continue, in, over or out");
    } else if (!stop) {
        call_fail(call, "the program is not paused");
    } else if (stop->reason == STOP_FAULT) {
        call_fail(call, "the program has faulted; 'plcvmctl restart' clears the fault");
    } else {
        if (kind == STEPPING_CONTINUE)
            log_session(debugger, "lets the program go on");
        debug_attachment_resume(slot_of(debugger), kind);
        call_succeed(call, json_object());
    }
}

static const struct command_definition definitions[] = {
    {"debug.attach", handle_attach, .least_role = ROLE_NONE},
    {"debug.detach", handle_detach, .least_role = ROLE_NONE},
    {"debug.program", handle_program, .least_role = ROLE_NONE},
    {"debug.state", handle_state, .least_role = ROLE_NONE},
    {"debug.breakpoints",
     handle_breakpoints,
     {{"file", MEMBER_TEXT, true}, {"breakpoints", MEMBER_LIST, true}},
     .least_role = ROLE_NONE},
    {"debug.pause", handle_pause, .least_role = ROLE_NONE},
    {"debug.resume", handle_resume, {{"how", MEMBER_TEXT, false}}, .least_role = ROLE_NONE},
    {0},
};

static const struct status_member members[] = {{"debugger", debugger_json}, {0}};

static bool add_slot(void *context, struct application *application, struct error *error)
{
    (void)context;
    return debug_attachment_add(application, error);
}

struct debugger *debugger_create(const struct environment *environment,
                                 struct controller *controller, struct command_registry *commands,
                                 struct status_registry *status, struct event_log *events,
                                 struct error *error)
{
    static const struct controller_listener listener = {.attach = add_slot,
                                                        .connection_closed = on_connection_closed};
    struct debugger *debugger = allocate_zeroed(sizeof *debugger, error);
    if (!debugger)
        return NULL;
    debugger->environment = environment;
    debugger->controller = controller;
    debugger->events = events;
    debugger->breakpoint_event = event_log_register(events, "breakpoint");
    debugger->debug_pause = controller_debug_pause(controller);
    ev_timer_init(&debugger->watch, on_watch, 0, WATCH_SECONDS);
    debugger->watch.data = debugger;
    controller_listen(controller, &listener, debugger);
    command_registry_add(commands, definitions, debugger);
    status_registry_add_members(status, members, debugger);
    return debugger;
}

void debugger_destroy(struct debugger *debugger)
{
    if (debugger)
        ev_timer_stop(debugger->environment->loop, &debugger->watch);
    free(debugger);
}
