/* Where and why a program stands, and how far it is to go on from there. Pure functions. */
#ifndef PLCVM_DEBUG_STOP_H
#define PLCVM_DEBUG_STOP_H

#include "core/debug/breakpoints.h"
#include "core/debug/watch_expression.h"

enum stop_reason {
    STOP_BREAKPOINT,
    STOP_STEP,
    STOP_PAUSE,
    STOP_FAULT,
    STOP_BEGINNING, /* these two are a recording's */
    STOP_END,
};

struct stop {
    enum stop_reason reason;
    struct breakpoint_hit hit;
    struct fault place; /* its depth is 0 between scans */
};

const char *stop_reason_name(enum stop_reason reason);

/* Level 0 is the innermost call. Past the last there is only what all code sees. */
struct frame stop_frame(const struct program *program, const struct stop *stop, uint32_t level);

enum stride_kind {
    STRIDE_CONTINUE,
    STRIDE_IN,
    STRIDE_OVER,
    STRIDE_OUT,
    STRIDE_KIND_COUNT
};

/* All zero goes on for ever. */
struct stride {
    enum stride_kind kind;
    uint32_t resource;
    uint32_t depth;
    uint64_t call;
};

bool stride_kind_named(const char *name, enum stride_kind *kind);
struct stride stride_begin(const struct program *program, enum stride_kind kind,
                           const struct statement *from);
/* A step keeps to its resource, and from the end of an instance leads into the next that runs. */
bool stride_ends_at(struct stride stride, const struct statement *statement);

#endif
