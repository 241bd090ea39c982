/* Handles the requests that begin and end a session and that run and stop the program, and sends
 * the events about those. Each resource is a thread of the protocol, numbered from 1. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "platform/json/make.h"
#include "platform/json/member.h"
#include "tools/client/instances.h"
#include "tools/dap/session.h"

json_t *dap_initialize(struct dap_session *session, const json_t *arguments, struct error *error)
{
    static const char *const capabilities[] = {"supportsConfigurationDoneRequest",
                                               "supportsConditionalBreakpoints",
                                               "supportsHitConditionalBreakpoints",
                                               "supportsEvaluateForHovers",
                                               "supportsSetVariable",
                                               "supportsSetExpression",
                                               "supportsExceptionInfoRequest",
                                               "supportsDelayedStackTraceLoading",
                                               "supportsStepBack"};
    if (json_member_is(arguments, "pathFormat", "uri")) {
        error_format(error, NULL, "pathFormat must be \"path\"");
        return NULL;
    }
    session->first_line = !json_is_false(json_object_get(arguments, "linesStartAt1"));
    session->first_column = !json_is_false(json_object_get(arguments, "columnsStartAt1"));
    json_t *body = json_object();
    for (size_t i = 0; i < COUNT_OF(capabilities); i++)
        json_object_set_new(body, capabilities[i], json_true());
    return body;
}

static const char *text_or(const json_t *arguments, const char *key, const char *otherwise)
{
    const char *text = json_member_text(arguments, key);
    return *text ? text : otherwise;
}

static bool begin(struct dap_session *session, const json_t *arguments, struct error *error)
{
    if (session->target)
        return error_set(error, NULL, "this session has begun already");
    const char *root = text_or(arguments, "sourceRoot", text_or(arguments, "cwd", NULL));
    if (root)
        snprintf(session->source_root, sizeof session->source_root, "%s", root);
    else if (!getcwd(session->source_root, sizeof session->source_root))
        snprintf(session->source_root, sizeof session->source_root, "/");
    return true;
}

json_t *dap_attach(struct dap_session *session, const json_t *arguments, struct error *error)
{
    if (!begin(session, arguments, error))
        return NULL;
    const char *instance = text_or(arguments, "instance", NULL);
    const char *socket =
        text_or(arguments, "socket", instance ? NULL : session->invocation->socket);
    struct ctl_instances instances = {0};
    bool is_ambiguous = false;
    if (!socket)
        socket = ctl_instances_choose(
            &instances, instance ? instance : session->invocation->instance, &is_ambiguous, error);
    if (socket)
        session->target = dap_attach_daemon(socket, error);
    ctl_instances_free(&instances);
    return session->target ? json_object() : NULL;
}

json_t *dap_launch(struct dap_session *session, const json_t *arguments, struct error *error)
{
    const char *path = text_or(arguments, "recording", text_or(arguments, "program", NULL));
    const struct dap_recording_options options = {json_member_flag(arguments, "stopOnEntry"),
                                                  dap_poll, session};
    if (!begin(session, arguments, error))
        return NULL;
    if (path)
        session->target = dap_open_recording(path, &options, error);
    else
        error_format(error, NULL,
                     "launch needs \"recording\", a .plcrec file; for a daemon, attach");
    return session->target ? json_object() : NULL;
}

json_t *dap_configuration_done(struct dap_session *session, const json_t *arguments,
                               struct error *error)
{
    (void)arguments, (void)error;
    session->is_configured = true;
    return json_object();
}

/* Detaches explicitly. The daemon would also notice the closed connection, but the editor must get
 * its response only after the daemon has detached. */
json_t *dap_disconnect(struct dap_session *session, const json_t *arguments, struct error *error)
{
    (void)arguments;
    if (session->target && !session->target->advance)
        json_decref(dap_ask(session, "debug.detach", json_object(), error));
    session->is_over = true;
    return json_object();
}

static void leave_stop(struct dap_session *session)
{
    session->stop = NULL;
    json_array_clear(session->references);
}

static json_t *resume(struct dap_session *session, const char *how, struct error *error)
{
    json_t *reply = dap_ask(session, "debug.resume", json_pack("{s:s}", "how", how), error);
    if (!reply)
        return NULL;
    json_decref(reply);
    leave_stop(session);
    return json_pack("{s:b}", "allThreadsContinued", true);
}

static json_t *go_back(struct dap_session *session, const char *how, struct error *error)
{
    if (!session->target || session->target->advance)
        return resume(session, how, error);
    error_format(error, NULL, "only a recording can go back; 'plcvmctl record save' makes one");
    return NULL;
}

#define MOTION(name, move, how)                                                             \
    json_t *name(struct dap_session *session, const json_t *arguments, struct error *error) \
    {                                                                                       \
        (void)arguments;                                                                    \
        return move(session, how, error);                                                   \
    }
MOTION(dap_continue, resume, "continue")
MOTION(dap_next, resume, "over")
MOTION(dap_step_in, resume, "in")
MOTION(dap_step_out, resume, "out")
MOTION(dap_step_back, go_back, "back")
MOTION(dap_reverse_continue, go_back, "reverse")

json_t *dap_pause(struct dap_session *session, const json_t *arguments, struct error *error)
{
    (void)arguments;
    json_t *reply = dap_ask(session, "debug.pause", json_object(), error);
    json_object_clear(reply);
    return reply;
}

json_t *dap_threads(struct dap_session *session, const json_t *arguments, struct error *error)
{
    (void)arguments;
    json_t *program = dap_ask(session, "debug.program", json_object(), error);
    if (!program)
        return NULL;
    const json_t *resources = json_object_get(program, "resources");
    json_t *threads = json_array();
    for (size_t i = 0; i < json_array_size(resources); i++)
        json_array_append_new(threads, json_pack("{s:I, s:O}", "id", (json_int_t)i + 1, "name",
                                                 json_array_get(resources, i)));
    json_decref(program);
    return json_pack("{s:o}", "threads", threads);
}

json_t *dap_exception_info(struct dap_session *session, const json_t *arguments,
                           struct error *error)
{
    (void)arguments;
    if (*json_member_text(session->stop, "code"))
        return json_pack("{s:s, s:s, s:s}", "exceptionId", json_member_text(session->stop, "code"),
                         "description", json_member_text(session->stop, "message"), "breakMode",
                         "always");
    error_format(error, NULL, "the program has not faulted");
    return NULL;
}

static void print_to_console(struct dap_session *session, const char *lead, const char *text)
{
    json_t *line = json_make_text(text);
    dap_send_event(session, "output",
                   json_pack("{s:s, s:s++}", "category", "console", "output", lead,
                             json_string_value(line), "\n"));
    json_decref(line);
}

static void report_stop(struct dap_session *session)
{
    static const struct wording {
        const char *reason;
        const char *in_protocol;
        const char *description;
    } wordings[] = {
        {"pause", "pause", "Paused"},
        {"breakpoint", "breakpoint", "Paused on breakpoint"},
        {"step", "step", "Paused on step"},
        {"fault", "exception", "Faulted"},
        {"beginning", "entry", "At the beginning of the recording"},
        {"end", "pause", "At the end of the recording"},
    };
    const json_t *stop = session->stop;
    const struct wording *wording = wordings;
    for (size_t i = 0; i < COUNT_OF(wordings); i++)
        if (strcmp(wordings[i].reason, json_member_text(stop, "reason")) == 0)
            wording = &wordings[i];
    char description[128];
    if (json_object_get(stop, "scan"))
        snprintf(description, sizeof description, "%s, scan %" JSON_INTEGER_FORMAT,
                 wording->description, json_member_integer(stop, "scan"));
    else
        snprintf(description, sizeof description, "%s", wording->description);

    const char *message = json_member_text(stop, "message");
    json_t *hit = json_object_get(stop, "breakpoint");
    if (*message)
        print_to_console(
            session, json_is_integer(hit) ? "The condition has no value: " : "Fault: ", message);
    if (json_member_flag(stop, "differs"))
        print_to_console(session, "",
                         "The replay has differed from the recorded run; see 'plcvm replay'.");
    dap_send_event(session, "stopped",
                   json_pack("{s:s, s:s, s:s*, s:I, s:b, s:o*}",                    //
                             "reason", wording->in_protocol,                        //
                             "description", description,                            //
                             "text", *message ? message : NULL,                     //
                             "threadId", json_member_integer(stop, "resource") + 1, //
                             "allThreadsStopped", true,                             //
                             "hitBreakpointIds",
                             json_is_integer(hit) ? json_pack("[O]", hit) : NULL));
}

static bool is_halted(const json_t *state)
{
    return json_member_is(state, "state", "stopped");
}

static void report_state(struct dap_session *session, json_t *state)
{
    json_t *before = session->state;
    json_t *stop = json_object_get(state, "stop");
    const json_int_t number = json_member_integer(stop, "number");
    const bool is_same = session->stop && number == json_member_integer(session->stop, "number");
    if (session->stop && !is_same) {
        dap_send_event(session, "continued",
                       json_pack("{s:I, s:b}", "threadId",
                                 json_member_integer(session->stop, "resource") + 1,
                                 "allThreadsContinued", true));
        leave_stop(session);
    }
    session->state = state;
    session->stop = json_is_object(stop) ? stop : NULL;
    if (before && json_member_integer(before, "changes") != json_member_integer(state, "changes")) {
        print_to_console(session, "", "The program has been reloaded.");
        dap_renew_breakpoints(session);
    }
    if (is_halted(state) && !is_halted(before))
        print_to_console(session, "", "The program is stopped; 'plcvmctl start' starts it.");
    if (session->stop && !is_same)
        report_stop(session);
    json_decref(before);
}

void dap_report(struct dap_session *session)
{
    struct dap_target *target = session->target;
    if (!target)
        return;
    if (!session->is_announced) {
        session->is_announced = true;
        /* `initialize` offered what either kind of target can do, so narrow that to this target. */
        const bool is_recording = target->advance != NULL;
        dap_send_event(session, "capabilities",
                       json_pack("{s:{s:b, s:b, s:b}}", "capabilities", "supportsStepBack",
                                 is_recording, "supportsSetVariable", !is_recording,
                                 "supportsSetExpression", !is_recording));
        dap_renew_breakpoints(session);
        dap_send_event(session, "initialized", NULL);
    }
    struct error error;
    json_t *state = session->is_configured && !target->is_lost
                        ? dap_ask(session, "debug.state", json_object(), &error)
                        : NULL;
    if (state)
        report_state(session, state);
    if (target->is_lost) {
        print_to_console(session, "The session has ended: ", target->loss.message);
        dap_send_event(session, "terminated", NULL);
        leave_stop(session);
        target->destroy(target);
        session->target = NULL;
    }
}
