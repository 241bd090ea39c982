/* Describes where and why a program has stopped under a debugger, and decides where a step from
 * there ends. All the functions are pure. */
#ifndef PLCVM_DEBUG_STOP_H
#define PLCVM_DEBUG_STOP_H

#include "core/debug/breakpoints.h"
#include "core/debug/watch_expression.h"

enum stop_reason {
    STOP_BREAKPOINT,
    STOP_STEP,
    STOP_PAUSE,
    STOP_FAULT,
    STOP_BEGINNING, /* these two occur only in a replay */
    STOP_END,
};

struct stop {
    enum stop_reason reason;
    struct breakpoint_hit hit;
    struct fault place; /* its depth is 0 between scans */
};

const char *stop_reason_name(enum stop_reason reason);

/* Returns a frame of the stop's call stack, where level 0 is the innermost. For a level beyond the
 * stack, or a NULL stop, it returns a frame in which only the program's symbols are in scope. */
struct call_frame stop_frame(const struct program *program, const struct stop *stop,
                             uint32_t level);

enum stepping_kind {
    STEPPING_CONTINUE,
    STEPPING_IN,
    STEPPING_OVER,
    STEPPING_OUT,
    STEPPING_KIND_COUNT
};

/* A step that is under way, and where it began. A zeroed one never ends. */
struct stepping {
    enum stepping_kind kind;
    uint32_t resource;
    uint32_t depth;
    uint64_t call;
};

bool stepping_kind_named(const char *name, enum stepping_kind *kind);
struct stepping stepping_begin(const struct program *program, enum stepping_kind kind,
                               const struct statement *from);
/* Whether the step ends at this statement. A step stays on its resource, and from the end of one
 * instance it leads into the next that runs. */
bool stepping_ends_at(struct stepping stepping, const struct statement *statement);

#endif
