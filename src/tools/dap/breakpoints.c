/* Handles the editor's breakpoints. The adapter keeps a copy of them, since a daemon forgets them
 * when its program changes. */
#include "platform/json/make.h"
#include "platform/json/member.h"
#include "tools/dap/paths.h"
#include "tools/dap/session.h"

static json_t *place_in_target(struct dap_session *session, const char *path, json_t *requests,
                               struct error *error)
{
    json_t *program = dap_ask(session, "debug.program", json_object(), error);
    const char *file =
        program ? dap_paths_match(json_object_get(program, "files"), path, error) : NULL;
    json_t *reply = NULL;
    if (file) {
        json_object_set_new(session->editor_paths, file, json_string(path));
        reply = dap_ask(session, "debug.breakpoints",
                        json_pack("{s:s, s:O}", "file", file, "breakpoints", requests), error);
    }
    json_decref(program);
    return reply;
}

/* Sets one file's breakpoints in the target, and returns the protocol's Breakpoint object for
 * each. */
static json_t *place(struct dap_session *session, const char *path, json_t *requests)
{
    struct error error;
    json_t *reply = place_in_target(session, path, requests, &error);
    json_t *breakpoints = json_array();
    for (size_t i = 0; i < json_array_size(requests); i++) {
        const json_t *requested = json_array_get(requests, i);
        const json_t *result = json_array_get(json_object_get(reply, "breakpoints"), i);
        const bool is_placed = json_member_integer(result, "line") > 0;
        const char *problem = reply ? json_member_text(result, "error") : error.message;
        json_array_append_new(
            breakpoints,
            json_pack("{s:I, s:b, s:I, s:o*}",                    //
                      "id", json_member_integer(requested, "id"), //
                      "verified", is_placed,                      //
                      "line",
                      json_member_integer(is_placed ? result : requested, "line") - 1 +
                          session->first_line, //
                      "message", is_placed ? NULL : json_make_text(problem)));
    }
    json_decref(reply);
    return breakpoints;
}

json_t *dap_set_breakpoints(struct dap_session *session, const json_t *arguments,
                            struct error *error)
{
    const char *path = json_member_text(json_object_get(arguments, "source"), "path");
    const json_t *wanted = json_object_get(arguments, "breakpoints");
    if (!*path) {
        error_format(error, NULL, "setBreakpoints needs the source's path");
        return NULL;
    }
    json_t *requests = json_array();
    for (size_t i = 0; i < json_array_size(wanted); i++) {
        const json_t *breakpoint = json_array_get(wanted, i);
        const json_int_t line = json_member_integer(breakpoint, "line");
        json_array_append_new(
            requests,
            json_pack("{s:I, s:I, s:s, s:s}",                                                     //
                      "id", ++session->breakpoint_count,                                          //
                      "line", line >= 0 && line < INT32_MAX ? line + 1 - session->first_line : 0, //
                      "condition", json_member_text(breakpoint, "condition"),                     //
                      "hits", json_member_text(breakpoint, "hitCondition")));
    }
    json_t *breakpoints = place(session, path, requests);
    json_object_set_new(session->requests, path, requests);
    return json_pack("{s:o}", "breakpoints", breakpoints);
}

/* A fault always halts the program, so there is nothing to choose. */
json_t *dap_set_exception_breakpoints(struct dap_session *session, const json_t *arguments,
                                      struct error *error)
{
    (void)session, (void)arguments, (void)error;
    return json_object();
}

void dap_renew_breakpoints(struct dap_session *session)
{
    json_t *requests = session->requests;
    for (void *at = json_object_iter(requests); at; at = json_object_iter_next(requests, at)) {
        json_t *breakpoints = place(session, json_object_iter_key(at), json_object_iter_value(at));
        for (size_t i = 0; i < json_array_size(breakpoints); i++)
            dap_send_event(session, "breakpoint",
                           json_pack("{s:s, s:O}", "reason", "changed", "breakpoint",
                                     json_array_get(breakpoints, i)));
        json_decref(breakpoints);
    }
}
