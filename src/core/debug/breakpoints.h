/* One program's breakpoints. One thread sets them while the scans of all resources test them. */
#ifndef PLCVM_DEBUG_BREAKPOINTS_H
#define PLCVM_DEBUG_BREAKPOINTS_H

#include "base/error.h"
#include "core/scheduler/debug_hook.h"

struct breakpoint_request {
    uint32_t id; /* the client's, which a hit reports */
    uint32_t line;
    const char *condition; /* each may be NULL or empty */
    const char *hits;      /* "5" or ">= 5", "= 5", "> 5", "% 5" */
};

struct breakpoint_hit {
    uint32_t id;
    const char *problem; /* why the condition has no value, which counts as TRUE; or NULL */
};

struct breakpoints;

/* The program is verified and outlives them. */
struct breakpoints *breakpoints_create(const struct program *program, struct error *error);
/* Once no scan can test them any more. */
void breakpoints_destroy(struct breakpoints *breakpoints);

/* Puts one on the first line from the wished one on that has code, and returns that line; or 0. */
uint32_t breakpoints_add(struct breakpoints *breakpoints, uint32_t file,
                         const struct breakpoint_request *requested, struct error *error);
/* Removes those of one file or, given PROGRAM_NONE, all. */
void breakpoints_clear(struct breakpoints *breakpoints, uint32_t file);

/* On the scan path. Unless it `counts`, hit counts neither change nor matter. */
bool breakpoints_test(struct breakpoints *breakpoints, const struct statement *statement,
                      bool counts, struct breakpoint_hit *hit);

#endif
