/* The answers to debug.* requests that are the same for a daemon and for a recording. Those that
 * take an error return NULL with it. docs/debugger.md describes the members. */
#ifndef PLCVM_DAEMON_DEBUG_VIEW_H
#define PLCVM_DAEMON_DEBUG_VIEW_H

#include <jansson.h>

#include "core/debug/stop.h"

/* debug_view.c */
json_t *debug_view_program(const struct program *program);
json_t *debug_view_stop(const struct program *program, const struct stop *stop, uint64_t number);
json_t *debug_view_breakpoints(const struct program *program, struct breakpoints *breakpoints,
                               const json_t *request, struct error *error);

/* debug_variables.c */
struct debug_scene {
    const struct program *program;
    struct frame frame;
    struct reader *reader;
};

/* Sets the frame that the request names. `stop` may be NULL. */
bool debug_scene_enter(struct debug_scene *scene, const struct stop *stop, const json_t *request,
                       struct error *error);
bool debug_scene_evaluate(const struct debug_scene *scene, const char *text,
                          struct outcome *outcome, struct error *error);

json_t *debug_view_variables(const struct debug_scene *scene, const json_t *request,
                             struct error *error);
json_t *debug_view_evaluate(const struct debug_scene *scene, const json_t *request,
                            struct error *error);

#endif
