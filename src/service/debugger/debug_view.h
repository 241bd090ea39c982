/* The answers to debug.* requests that are the same for a daemon and for a recording. A function
 * that takes an error sets it when it returns NULL. docs/reference/control-socket.md describes the
 * members. */
#ifndef PLCVM_DEBUGGER_DEBUG_VIEW_H
#define PLCVM_DEBUGGER_DEBUG_VIEW_H

#include <jansson.h>

#include "core/debug/stop.h"

/* These three are in debug_view.c, and the rest in debug_variables.c. */
json_t *debug_view_program(const struct program *program);
json_t *debug_view_stop(const struct program *program, const struct stop *stop, uint64_t number);
json_t *debug_view_breakpoints(const struct program *program, struct breakpoints *breakpoints,
                               const json_t *request, struct error *error);

/* Where the names in an expression are looked up, and how their values are read. */
struct debug_scope {
    const struct program *program;
    struct call_frame frame;
    struct variable_reader *reader;
};

/* Sets the frame that the request names. `stop` is NULL unless the program is paused or faulted. */
bool debug_scope_enter(struct debug_scope *scope, const struct stop *stop, const json_t *request,
                       struct error *error);
bool debug_scope_evaluate(const struct debug_scope *scope, const char *text,
                          struct watch_value *outcome, struct error *error);

json_t *debug_view_variables(const struct debug_scope *scope, const json_t *request,
                             struct error *error);
json_t *debug_view_evaluate(const struct debug_scope *scope, const json_t *request,
                            struct error *error);

#endif
