#include "service/start_stop/start_stop.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "model/analysis/priority_levels.h"
#include "platform/json/make.h"
#include "platform/json/member.h"
#include "platform/yaml/name_list.h"
#include "service/environment/allocate.h"

struct start_stop {
    struct controller *controller;
    struct retain_saver *retain_saver;
};

/* One start, stop or restart that is under way. */
struct transition {
    struct request request; /* first, so that `done` can cast its request to this */
    struct controller *controller;
    struct retain_saver *retain_saver;
    struct call *call;
    const char *verb;
    bool starts_all;            /* the call is a start */
    uint64_t start_count;       /* before the request */
    enum scheduler_state state; /* after it */
    struct retain_waiter waiter;
};

static void on_saved(struct retain_waiter *waiter, const char *problem)
{
    struct transition *transition = waiter->context;
    call_succeed(transition->call,
                 json_pack("{s:s, s:o}", "state", scheduler_state_name(transition->state),
                           "unsaved", json_make_text(problem)));
    free(transition);
}

static void report_state(const struct transition *transition)
{
    char cause[64];
    snprintf(cause, sizeof cause, "%s requested by uid %u", transition->verb,
             transition->call->caller.uid);
    controller_report_state(transition->controller, cause);
}

/* Reports the new state. If a start did nothing because of a fault, fails the call and returns
 * false. */
static bool report_result(struct transition *transition)
{
    struct runtime *runtime = controller_runtime(transition->controller);
    struct call *call = transition->call;
    report_state(transition);
    transition->state = controller_state(transition->controller);
    const struct fault *fault = runtime_fault(runtime);
    if (transition->request.kind != REQUEST_START || !fault ||
        runtime_start_count(runtime) != transition->start_count)
        return true;
    struct fault_report report;
    const struct program *program = controller_program(transition->controller);
    const char *resource = program->resources.items[fault->resource].name;
    fault_explain(program, fault, &report);
    if (transition->state == SCHEDULER_FAULTED)
        call_fail(call, "the program has faulted (%s %s); use 'restart' to clear the fault",
                  report.code, report.message);
    else
        call_fail(call,
                  "resource %s has faulted (%s %s); use 'restart --resource %s' to clear the fault",
                  resource, report.code, report.message, resource);
    return false;
}

/* Whoever has stopped the program, or reset its values, may switch the power off next. So those
 * calls are answered only when the retained values have been saved. */
static void on_done(struct request *request)
{
    struct transition *transition = (struct transition *)request;
    transition->waiter = (struct retain_waiter){.done = on_saved, .context = transition};
    if (!controller_has_served(transition->controller, transition->call) ||
        !report_result(transition))
        free(transition);
    else if (request->kind == REQUEST_STOP || request->mode != START_WARM)
        retain_saver_save(transition->retain_saver, &transition->waiter);
    else
        on_saved(&transition->waiter, NULL);
}

/* Returns the first level of a resource that a reload has left stopped while others run, or
 * PROGRAM_NONE. */
static uint32_t find_stopped_resource(const struct controller *controller)
{
    const bool is_running = controller_state(controller) == SCHEDULER_RUNNING;
    for (uint32_t i = 0; is_running && i < controller_program(controller)->resources.count; i++)
        if (runtime_resource_state(controller_runtime(controller), i) == SCHEDULER_STOPPED)
            return i;
    return PROGRAM_NONE;
}

/* Reports a resource's restart. If it was not carried out, fails the call and returns false. */
static bool report_restart(struct transition *transition)
{
    const struct request *request = &transition->request;
    report_state(transition);
    transition->state =
        runtime_resource_state(controller_runtime(transition->controller), request->resource);
    if (request->is_carried_out)
        return true;
    if (controller_state(transition->controller) != SCHEDULER_RUNNING)
        call_fail(transition->call, "no resource is running; use 'restart' without --resource");
    else
        call_fail(transition->call,
                  "a scan did not end in time, or a debugger has paused it; see 'plcvmctl status'");
    return false;
}

/* A start goes on to the next resource that is stopped. */
static void on_resource_done(struct request *request)
{
    struct transition *transition = (struct transition *)request;
    if (!controller_has_served(transition->controller, transition->call) ||
        !report_restart(transition)) {
        free(transition);
        return;
    }
    request->resource =
        transition->starts_all ? find_stopped_resource(transition->controller) : PROGRAM_NONE;
    request->is_carried_out = false;
    transition->waiter.context = transition;
    if (request->resource == PROGRAM_NONE)
        on_saved(&transition->waiter, NULL);
    else if (!controller_submit_call(transition->controller, transition->call, request))
        free(transition);
}

/* `resource` is the first level of the one to restart alone, or PROGRAM_NONE for the program. */
static void request_transition(const struct start_stop *start_stop, struct call *call,
                               enum request_kind kind, enum start_mode mode, uint32_t resource,
                               const char *verb)
{
    const bool is_alone = resource != PROGRAM_NONE;
    struct transition *transition = malloc(sizeof *transition);
    if (!transition) {
        call_succeed(call, NULL);
        return;
    }
    *transition = (struct transition){
        .request = {.kind = is_alone ? REQUEST_RESTART_RESOURCE : kind,
                    .mode = mode,
                    .resource = resource,
                    .done = is_alone ? on_resource_done : on_done},
        .starts_all = kind == REQUEST_START,
        .controller = start_stop->controller,
        .retain_saver = start_stop->retain_saver,
        .call = call,
        .verb = verb,
        .start_count = runtime_start_count(controller_runtime(start_stop->controller))};
    if (!controller_submit_call(transition->controller, call, &transition->request))
        free(transition);
}

static void handle_start(void *context, struct call *call, const json_t *request)
{
    (void)request;
    const struct start_stop *start_stop = context;
    request_transition(start_stop, call, REQUEST_START, START_WARM,
                       find_stopped_resource(start_stop->controller), "start");
}

static void handle_stop(void *context, struct call *call, const json_t *request)
{
    (void)request;
    request_transition(context, call, REQUEST_STOP, START_WARM, PROGRAM_NONE, "stop");
}

/* A program's only resource is restarted as the program is. */
static void restart_resource(const struct start_stop *start_stop, struct call *call,
                             const char *name)
{
    const struct application *application = controller_application(start_stop->controller);
    const struct program *program = application->program;
    struct name_choices choices = {.suggestion.wanted = name};
    for (uint32_t i = 0; i < program->resources.count; i++) {
        const char *own = program->resources.items[i].name;
        if (priority_levels_first(program, i) == i)
            name_choices_add(&choices, own);
        if (!text_same_name(own, name))
            continue;
        if (isolation_levels_of(program, i) == isolation_all_levels(program))
            request_transition(start_stop, call, REQUEST_RESTART, START_WARM, PROGRAM_NONE,
                               "restart");
        else if (application->isolation.levels[i] != 0)
            request_transition(start_stop, call, REQUEST_RESTART, START_WARM, i, "restart");
        else
            call_fail(call, "resource %s cannot be restarted alone: its fault_scope is program",
                      own);
        return;
    }
    call_fail(call, "unknown resource '%.64s'; %s", name,
              name_choices_advise(&choices, "resources"));
}

static void handle_restart(void *context, struct call *call, const json_t *request)
{
    static const char *const modes[] = {"warm", "cold", "clear"};
    static const char *const verbs[] = {"restart", "cold restart", "clearing restart"};
    const char *name = json_member_string(request, "mode");
    const char *resource = json_member_string(request, "resource");
    if (resource && name && strcmp(name, modes[START_WARM]) != 0) {
        call_fail(call, "restart: a single resource can only be restarted warm");
        return;
    }
    if (resource) {
        restart_resource(context, call, resource);
        return;
    }
    for (enum start_mode mode = START_WARM; mode <= START_CLEAR; mode++) {
        if (!name || strcmp(name, modes[mode]) == 0) {
            request_transition(context, call, REQUEST_RESTART, mode, PROGRAM_NONE, verbs[mode]);
            return;
        }
    }
    call_fail(call, "restart: 'mode' must be warm, cold or clear");
}

static const struct command_definition definitions[] = {
    {"start", handle_start, .least_role = ROLE_NONE},
    {"stop", handle_stop, .least_role = ROLE_NONE},
    {"restart",
     handle_restart,
     {{"mode", MEMBER_TEXT, false}, {"resource", MEMBER_TEXT, false}},
     .least_role = ROLE_NONE},
    {0},
};

struct start_stop *start_stop_create(struct controller *controller,
                                     struct command_registry *commands,
                                     struct retain_saver *retain_saver, struct error *error)
{
    struct start_stop *start_stop = allocate_zeroed(sizeof *start_stop, error);
    if (!start_stop)
        return NULL;
    *start_stop = (struct start_stop){controller, retain_saver};
    command_registry_add(commands, definitions, start_stop);
    return start_stop;
}

void start_stop_destroy(struct start_stop *start_stop)
{
    free(start_stop);
}
