#include "service/start_stop/start_stop.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/json/make.h"
#include "platform/json/member.h"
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

/* Reports the new state. If a start did nothing because of a fault, fails the call and returns
 * false. */
static bool report_result(struct transition *transition)
{
    struct runtime *runtime = controller_runtime(transition->controller);
    struct call *call = transition->call;
    char cause[64];
    snprintf(cause, sizeof cause, "%s requested by uid %u", transition->verb, call->caller.uid);
    controller_report_state(transition->controller, cause);

    transition->state = controller_state(transition->controller);
    if (transition->request.kind != REQUEST_START || transition->state != SCHEDULER_FAULTED ||
        runtime_start_count(runtime) != transition->start_count)
        return true;
    struct fault_report report;
    fault_explain(controller_program(transition->controller), runtime_fault(runtime), &report);
    call_fail(call, "the program has faulted (%s %s); use 'restart' to clear the fault",
              report.code, report.message);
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

static void request_transition(const struct start_stop *start_stop, struct call *call,
                               enum request_kind kind, enum start_mode mode, const char *verb)
{
    struct transition *transition = malloc(sizeof *transition);
    if (!transition) {
        call_succeed(call, NULL);
        return;
    }
    *transition = (struct transition){
        .request = {.kind = kind, .mode = mode, .done = on_done},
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
    request_transition(context, call, REQUEST_START, START_WARM, "start");
}

static void handle_stop(void *context, struct call *call, const json_t *request)
{
    (void)request;
    request_transition(context, call, REQUEST_STOP, START_WARM, "stop");
}

static void handle_restart(void *context, struct call *call, const json_t *request)
{
    static const char *const modes[] = {"warm", "cold", "clear"};
    static const char *const verbs[] = {"restart", "cold restart", "clearing restart"};
    const char *name = json_member_string(request, "mode");
    for (enum start_mode mode = START_WARM; mode <= START_CLEAR; mode++) {
        if (!name || strcmp(name, modes[mode]) == 0) {
            request_transition(context, call, REQUEST_RESTART, mode, verbs[mode]);
            return;
        }
    }
    call_fail(call, "restart: 'mode' must be warm, cold or clear");
}

static const struct command_definition definitions[] = {
    {"start", handle_start, .least_role = ROLE_NONE},
    {"stop", handle_stop, .least_role = ROLE_NONE},
    {"restart", handle_restart, {{"mode", MEMBER_TEXT, false}}, .least_role = ROLE_NONE},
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
