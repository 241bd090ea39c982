#include "service/daemon/debugger.h"

#include <ev.h>
#include <stdlib.h>

#include "core/runtime/debug_slot.h"
#include "core/runtime/native_slot.h"
#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "service/daemon/debug_view.h"
#include "service/daemon/events.h"
#include "service/daemon/reloader.h"
#include "service/daemon/sequences.h"

#define WATCH_SECONDS 0.002

struct debugger {
    struct service *service;
    struct debug_pause debug_pause;
    ev_timer watch;

    const void *connection; /* NULL unless attached */
    struct caller caller;

    bool has_stop;
    struct stop stop;
    uint64_t stop_number; /* counts through programs and faults */
    uint64_t stop_origin; /* the slot's number for it or, for a fault, the count of starts */

    bool holds_sequences;
    int64_t sequences_held_at;
    int64_t sequences_held_ns; /* as much of the hold's total as they have been held for */
};

static struct debug_slot *slot_of(const struct debugger *debugger)
{
    return debug_slot_of(runtime_application(debugger->service->runtime));
}

static void log_session(const struct debugger *debugger, const char *event)
{
    const struct journal_number uid = journal_number(debugger->caller.uid);
    const struct journal_number pid = journal_number((uint64_t)debugger->caller.pid);
    const struct journal_field fields[] = {
        {"PLC_CALLER_UID", uid.text}, {"PLC_CALLER_PID", pid.text}, {0}};
    journal_log(&debugger->service->journal, MESSAGE_DEBUGGER, fields, "the debugger of uid %s %s",
                uid.text, event);
}

/* Steps would flood the journal, so they are only events. */
static void report_pause(const struct debugger *debugger)
{
    struct fault_report report;
    fault_explain(debugger->service->program, &debugger->stop.place, &report);
    const struct fault_place *place = &report.chain[0];
    events_emit(debugger->service, EVENT_BREAKPOINT,
                json_pack("{s:s, s:s?, s:s?, s:s?, s:I}", "reason",
                          stop_reason_name(debugger->stop.reason), "task", report.task, "instance",
                          report.instance, "file", place->file, "line", (json_int_t)place->line));
    if (debugger->stop.reason == STOP_STEP)
        return;
    const struct journal_number line = journal_number(place->line);
    const struct journal_field fields[] = {
        {"PLC_STATE", "paused"},   {"PLC_TASK", report.task}, {"PLC_INSTANCE", report.instance},
        {"PLC_FILE", place->file}, {"PLC_LINE", line.text},   {0}};
    journal_log(&debugger->service->journal, MESSAGE_PAUSED, fields,
                "paused by the debugger at %s:%s; the outputs %s",
                place->file ? place->file : place->function, line.text,
                debugger->debug_pause.makes_outputs_safe ? "are safe" : "hold their values");
}

/* This thread learns of a hold late, but the sequences lose just as much time as the tasks. */
static void follow_hold(struct debugger *debugger)
{
    struct sequencer *sequencer = sequences_current(debugger->service);
    const bool is_on = debug_pause_is_on(&debugger->debug_pause);
    const int64_t lost_ns = debugger->debug_pause.total_ns - debugger->sequences_held_ns;
    debugger->sequences_held_ns += lost_ns;
    if (!sequencer)
        return;
    if (lost_ns > 0) {
        sequencer_hold(sequencer, true, debugger->sequences_held_at);
        sequencer_hold(sequencer, false, debugger->sequences_held_at + lost_ns);
        debugger->holds_sequences = false;
    }
    if (is_on != debugger->holds_sequences) {
        if (is_on)
            debugger->sequences_held_at = monotonic_now();
        sequencer_hold(sequencer, is_on, debugger->sequences_held_at);
        debugger->holds_sequences = is_on;
    }
}

static void take_stop(struct debugger *debugger)
{
    struct runtime *runtime = debugger->service->runtime;
    uint64_t origin = 0;
    const struct stop *paused = debug_slot_stop(slot_of(debugger), &origin);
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

/* An online change brings a slot that is closed. */
static void refresh(struct debugger *debugger)
{
    struct runtime *runtime = debugger->service->runtime;
    follow_hold(debugger);
    native_slot_hold(runtime_application(runtime), debugger->connection != NULL);
    if (!debugger->connection)
        return;
    if (!debug_slot_is_open(slot_of(debugger))) {
        debugger->has_stop = false;
        debug_slot_open(slot_of(debugger), runtime_group(runtime));
    }
    take_stop(debugger);
}

static void on_watch(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)events;
    struct debugger *debugger = timer->data;
    const bool is_over = !debugger->connection && !debug_pause_is_on(&debugger->debug_pause) &&
                         !runtime_is_changing(debugger->service->runtime);
    refresh(debugger);
    /* Requests wait for a change, so none could end a pause that has overtaken one. */
    if (debugger_is_paused(debugger))
        runtime_abandon_change(debugger->service->runtime);
    if (is_over && !debug_pause_is_on(&debugger->debug_pause))
        ev_timer_stop(loop, timer);
}

bool debugger_create(struct service *service, struct error *error)
{
    if (!config_allows_debugging(service->config))
        return true;
    struct debugger *debugger = calloc(1, sizeof *debugger);
    if (!debugger)
        return error_out_of_memory(error);
    debugger->service = service;
    debugger->debug_pause.makes_outputs_safe =
        service->config->control.paused_outputs == PAUSED_OUTPUTS_SAFE;
    ev_timer_init(&debugger->watch, on_watch, 0, WATCH_SECONDS);
    debugger->watch.data = debugger;
    service->debugger = debugger;
    service->debug_pause = &debugger->debug_pause;
    return true;
}

void debugger_destroy(struct service *service)
{
    if (service->debugger)
        ev_timer_stop(service->loop, &service->debugger->watch);
    free(service->debugger);
    service->debugger = NULL;
}

static void detach(struct debugger *debugger, const char *event)
{
    debug_slot_close(slot_of(debugger));
    debugger->connection = NULL;
    debugger->has_stop = false;
    log_session(debugger, event);
}

void debugger_forget(struct debugger *debugger, const void *connection)
{
    if (debugger && debugger->connection == connection)
        detach(debugger, "has gone; its breakpoints are removed, and a paused program goes on");
}

bool debugger_is_paused(const struct debugger *debugger)
{
    uint64_t number = 0;
    return debugger && debug_slot_stop(slot_of(debugger), &number);
}

const char *debugger_state_name(const struct service *service)
{
    const enum scheduler_state state = runtime_state(service->runtime);
    return state == SCHEDULER_RUNNING && debugger_is_paused(service->debugger)
               ? "paused"
               : scheduler_state_name(state);
}

json_t *debugger_json(const struct service *service)
{
    return json_pack("{s:b, s:b}", "enabled", service->debugger != NULL, "attached",
                     service->debugger && service->debugger->connection);
}

static bool check_enabled(struct call *call)
{
    if (call->service->debugger)
        return true;
    call_fail(call,
              "debugging is disabled; set control.mode: debug, or control.debug_enabled: true, "
              "and restart the daemon");
    return false;
}

bool debugger_admit(struct call *call, const struct stop **stop)
{
    struct debugger *debugger = call->service->debugger;
    if (!check_enabled(call))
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

void command_debug_attach(struct call *call, const json_t *request)
{
    struct debugger *debugger = call->service->debugger;
    if (!check_enabled(call))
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
        ev_timer_again(call->service->loop, &debugger->watch);
        command_debug_state(call, request);
    }
}

void command_debug_detach(struct call *call, const json_t *request)
{
    (void)request;
    if (!debugger_admit(call, NULL))
        return;
    detach(call->service->debugger, "has detached");
    call_succeed(call, json_object());
}

void command_debug_program(struct call *call, const json_t *request)
{
    (void)request;
    if (debugger_admit(call, NULL))
        call_succeed(call, debug_view_program(call->service->program));
}

void command_debug_state(struct call *call, const json_t *request)
{
    (void)request;
    const struct service *service = call->service;
    const struct stop *stop = NULL;
    if (!debugger_admit(call, &stop))
        return;
    json_t *place = stop ? debug_view_stop(service->program, stop, service->debugger->stop_number)
                         : json_null();
    call_succeed(call,
                 json_pack("{s:s, s:I, s:o}", "state", debugger_state_name(service), "changes",
                           (json_int_t)reloader_change_count(service->reloader), "stop", place));
}

void command_debug_breakpoints(struct call *call, const json_t *request)
{
    if (!debugger_admit(call, NULL))
        return;
    struct error error;
    json_t *result = debug_view_breakpoints(
        call->service->program, debug_slot_breakpoints(slot_of(call->service->debugger)), request,
        &error);
    if (result)
        call_succeed(call, result);
    else
        call_fail(call, "%s", error.message);
}

void command_debug_pause(struct call *call, const json_t *request)
{
    (void)request;
    const struct stop *stop = NULL;
    if (!debugger_admit(call, &stop))
        return;
    if (runtime_state(call->service->runtime) != SCHEDULER_RUNNING) {
        call_fail(call, "the program is %s", debugger_state_name(call->service));
        return;
    }
    if (!stop)
        debug_slot_pause(slot_of(call->service->debugger));
    call_succeed(call, json_object());
}

void command_debug_resume(struct call *call, const json_t *request)
{
    struct debugger *debugger = call->service->debugger;
    const char *how = json_member_string(request, "how");
    enum stride_kind kind = STRIDE_CONTINUE;
    const struct stop *stop = NULL;
    if (!debugger_admit(call, &stop))
        return;
    if (how && !stride_kind_named(how, &kind)) {
        call_fail(call, "debug.resume: 'how' must be continue, in, over or out");
    } else if (!stop) {
        call_fail(call, "the program is not paused");
    } else if (stop->reason == STOP_FAULT) {
        call_fail(call, "the program has faulted; 'plcvmctl restart' clears the fault");
    } else {
        if (kind == STRIDE_CONTINUE)
            log_session(debugger, "lets the program go on");
        debug_slot_resume(slot_of(debugger), kind);
        call_succeed(call, json_object());
    }
}
