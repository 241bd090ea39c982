/* The state that the parts of the debug adapter share. dap.c reads and dispatches requests,
 * control.c starts, stops and reports, breakpoints.c sets breakpoints, and inspect.c shows the
 * stack and variables. */
#ifndef PLCVM_DAP_SESSION_H
#define PLCVM_DAP_SESSION_H

#include <limits.h>

#include "base/vector.h"
#include "tools/client/invocation.h"
#include "tools/dap/target.h"

struct dap_session {
    const struct ctl_invocation *invocation;
    VECTOR(char) input;
    json_int_t seq;
    bool is_over;
    enum ctl_exit status;

    json_int_t first_line; /* 0 or 1, as the editor counts */
    json_int_t first_column;
    char source_root[PATH_MAX];
    json_t *editor_paths; /* by path in the container; null for a file that was not found */

    struct dap_target *target; /* NULL before attach or launch */
    bool is_announced;         /* the editor has been asked for its breakpoints */
    bool is_configured;        /* the editor has sent its breakpoints */

    json_t *requests; /* by the editor's path: the breakpoints as debug.breakpoints takes them */
    json_int_t breakpoint_count;

    json_t *state;      /* the last debug.state that was reported, or NULL */
    json_t *stop;       /* that state's stop, until the program resumes; or NULL */
    json_t *references; /* for each variablesReference from 1: {"of", "frame", "is_array"} */
};

/* A handler returns the response's body, or NULL with the error. `arguments` may be NULL. */
typedef json_t *dap_handler(struct dap_session *session, const json_t *arguments,
                            struct error *error);

/* dap.c. These two take ownership of their JSON argument. */
void dap_send_event(struct dap_session *session, const char *name, json_t *body);
json_t *dap_ask(struct dap_session *session, const char *command, json_t *members,
                struct error *error);
/* Sends any pending events, then waits briefly for a request and serves it. Returns false once the
 * session is over. */
bool dap_poll(void *session);

/* control.c */
dap_handler dap_initialize, dap_attach, dap_launch, dap_configuration_done, dap_disconnect;
dap_handler dap_continue, dap_next, dap_step_in, dap_step_out, dap_step_back, dap_reverse_continue;
dap_handler dap_pause, dap_threads, dap_exception_info;
void dap_report(struct dap_session *session);

/* breakpoints.c */
dap_handler dap_set_breakpoints, dap_set_exception_breakpoints;
/* Sets all breakpoints again in a new target or program, and tells the editor the result for
 * each. */
void dap_renew_breakpoints(struct dap_session *session);

/* inspect.c */
dap_handler dap_stack_trace, dap_scopes, dap_variables, dap_evaluate, dap_set_variable;
dap_handler dap_set_expression;

#endif
