#include "tools/dap/dap.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "platform/json/make.h"
#include "tools/dap/session.h"
#include "tools/dap/wire.h"

enum {
    READ_SIZE = 64 * 1024,
    POLL_MS = 20, /* the longest delay before the editor hears of a stop */
};

static const struct {
    const char *command;
    dap_handler *handle;
} handlers[] = {
    {"initialize", dap_initialize},
    {"attach", dap_attach},
    {"launch", dap_launch},
    {"configurationDone", dap_configuration_done},
    {"disconnect", dap_disconnect},
    {"setBreakpoints", dap_set_breakpoints},
    {"setExceptionBreakpoints", dap_set_exception_breakpoints},
    {"continue", dap_continue},
    {"next", dap_next},
    {"stepIn", dap_step_in},
    {"stepOut", dap_step_out},
    {"stepBack", dap_step_back},
    {"reverseContinue", dap_reverse_continue},
    {"pause", dap_pause},
    {"threads", dap_threads},
    {"exceptionInfo", dap_exception_info},
    {"stackTrace", dap_stack_trace},
    {"scopes", dap_scopes},
    {"variables", dap_variables},
    {"evaluate", dap_evaluate},
    {"setVariable", dap_set_variable},
    {"setExpression", dap_set_expression},
};

static void give_up(struct dap_session *session, const char *cause)
{
    fprintf(stderr, "plcvmctl: dap: %s\n", cause);
    session->status = CTL_EXIT_REFUSED;
    session->is_over = true;
}

static void send_message(struct dap_session *session, json_t *message)
{
    json_object_set_new(message, "seq", json_integer(++session->seq));
    char *text = message ? dap_encode(message) : NULL;
    if (!text)
        give_up(session, "out of memory");
    else if (fputs(text, stdout) == EOF || fflush(stdout) != 0)
        session->is_over = true;
    free(text);
    json_decref(message);
}

void dap_send_event(struct dap_session *session, const char *name, json_t *body)
{
    send_message(session,
                 json_pack("{s:s, s:s, s:o*}", "type", "event", "event", name, "body", body));
}

json_t *dap_ask(struct dap_session *session, const char *command, json_t *members,
                struct error *error)
{
    json_t *reply = NULL;
    if (!session->target)
        error_format(error, NULL, "attach or launch first");
    else if (json_object_set_new(members, "command", json_string(command)) != 0)
        (void)error_out_of_memory(error);
    else
        reply = session->target->ask(session->target, members, error);
    json_decref(members);
    return reply;
}

static json_t *handle(struct dap_session *session, const struct dap_request *request,
                      struct error *error)
{
    (void)error_out_of_memory(error);
    for (size_t i = 0; i < COUNT_OF(handlers); i++)
        if (strcmp(handlers[i].command, request->command) == 0)
            return handlers[i].handle(session, request->arguments, error);
    error_format(error, NULL, "the request '%.64s' is not supported", request->command);
    return NULL;
}

static void serve_request(struct dap_session *session, const char *text, size_t size)
{
    struct dap_request request;
    struct error error;
    json_t *body =
        dap_decode_request(text, size, &request, &error) ? handle(session, &request, &error) : NULL;
    const bool is_done = body != NULL;
    send_message(session, json_pack("{s:s, s:I, s:s, s:b, s:o*, s:o}",                         //
                                    "type", "response",                                        //
                                    "request_seq", request.seq,                                //
                                    "command", request.command,                                //
                                    "success", is_done,                                        //
                                    "message", is_done ? NULL : json_make_text(error.message), //
                                    "body", is_done ? body : json_object()));
    json_decref(request.message);
}

/* Serves the first complete request in the input, and returns whether there was one. */
static bool serve_first_request(struct dap_session *session)
{
    struct dap_frame frame;
    struct error error;
    char *bytes = session->input.items;
    const enum dap_framing framing = dap_find_frame(bytes, session->input.count, &frame, &error);
    if (framing == DAP_GARBLED)
        give_up(session, error.message);
    if (framing != DAP_FRAMED)
        return false;
    serve_request(session, bytes + frame.body_at, frame.body_size);
    session->input.count -= (uint32_t)(frame.body_at + frame.body_size);
    memmove(bytes, bytes + frame.body_at + frame.body_size, session->input.count);
    return true;
}

static void read_input(struct dap_session *session, int timeout_ms)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    if (poll(&input, 1, timeout_ms) <= 0)
        return;
    if (!vector_reserve(&session->input, READ_SIZE)) {
        give_up(session, "out of memory");
        return;
    }
    const ssize_t count =
        read(STDIN_FILENO, session->input.items + session->input.count, READ_SIZE);
    if (count > 0)
        session->input.count += (uint32_t)count;
    else if (count == 0 || (errno != EINTR && errno != EAGAIN))
        session->is_over = true;
}

static bool poll_once(struct dap_session *session, int timeout_ms)
{
    if (!session->is_over)
        dap_report(session);
    if (session->is_over || serve_first_request(session))
        return !session->is_over;
    if (!session->is_over)
        read_input(session, timeout_ms);
    if (!session->is_over)
        serve_first_request(session);
    return !session->is_over;
}

bool dap_poll(void *session)
{
    return poll_once(session, POLL_MS);
}

enum ctl_exit ctl_dap(const struct ctl_invocation *invocation)
{
    struct dap_session session = {.invocation = invocation,
                                  .first_line = 1,
                                  .first_column = 1,
                                  .editor_paths = json_object(),
                                  .requests = json_object(),
                                  .references = json_array()};
    signal(SIGPIPE, SIG_IGN);
    for (bool is_busy = false; poll_once(&session, is_busy ? 0 : POLL_MS);)
        is_busy = session.is_configured && session.target && session.target->advance &&
                  session.target->advance(session.target);
    if (session.target)
        session.target->destroy(session.target);
    json_decref(session.editor_paths);
    json_decref(session.requests);
    json_decref(session.state);
    json_decref(session.references);
    free(session.input.items);
    return session.status;
}
