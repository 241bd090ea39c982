/* start, stop and restart. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/json/make.h"
#include "platform/json/member.h"
#include "service/daemon/commands.h"
#include "service/daemon/retain_saver.h"
#include "service/daemon/supervisor.h"

struct transition {
    struct request request; /* first, so that a request leads back here */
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

/* Returns false, having failed the call, if the request did nothing. */
static bool conclude(struct transition *transition)
{
    struct call *call = transition->call;
    const struct service *service = call->service;
    char cause[64];
    snprintf(cause, sizeof cause, "%s requested by uid %u", transition->verb, call->caller.uid);
    supervisor_report_state(service->supervisor, cause);

    transition->state = runtime_state(service->runtime);
    if (transition->request.kind != REQUEST_START || transition->state != SCHEDULER_FAULTED ||
        runtime_start_count(service->runtime) != transition->start_count)
        return true;
    struct fault_report report;
    fault_explain(service->program, runtime_fault(service->runtime), &report);
    call_fail(call, "the program has faulted (%s %s); use 'restart' to clear the fault",
              report.code, report.message);
    return false;
}

/* Whoever has stopped the program, or cleared its values, may switch the power off next. */
static void on_done(struct request *request)
{
    struct transition *transition = (struct transition *)request;
    transition->waiter = (struct retain_waiter){.done = on_saved, .context = transition};
    if (!call_was_served(transition->call) || !conclude(transition))
        free(transition);
    else if (request->kind == REQUEST_STOP || request->mode != START_WARM)
        retain_saver_save(transition->call->service->retain_saver, &transition->waiter);
    else
        on_saved(&transition->waiter, NULL);
}

static void request_transition(struct call *call, enum request_kind kind, enum start_mode mode,
                               const char *verb)
{
    struct transition *transition = malloc(sizeof *transition);
    if (!transition) {
        call_succeed(call, NULL);
        return;
    }
    *transition = (struct transition){.request = {.kind = kind, .mode = mode, .done = on_done},
                                      .call = call,
                                      .verb = verb,
                                      .start_count = runtime_start_count(call->service->runtime)};
    if (!call_submit(call, &transition->request))
        free(transition);
}

void command_start(struct call *call, const json_t *request)
{
    (void)request;
    request_transition(call, REQUEST_START, START_WARM, "start");
}

void command_stop(struct call *call, const json_t *request)
{
    (void)request;
    request_transition(call, REQUEST_STOP, START_WARM, "stop");
}

void command_restart(struct call *call, const json_t *request)
{
    static const char *const modes[] = {"warm", "cold", "clear"};
    static const char *const verbs[] = {"restart", "cold restart", "clearing restart"};
    const char *name = json_member_string(request, "mode");
    for (enum start_mode mode = START_WARM; mode <= START_CLEAR; mode++) {
        if (!name || strcmp(name, modes[mode]) == 0) {
            request_transition(call, REQUEST_RESTART, mode, verbs[mode]);
            return;
        }
    }
    call_fail(call, "restart: 'mode' must be warm, cold or clear");
}
