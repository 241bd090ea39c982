/* One program's breakpoints. One thread sets them while the scans of all resources test them. */
#ifndef PLCVM_DEBUG_BREAKPOINTS_H
#define PLCVM_DEBUG_BREAKPOINTS_H

#include "base/error.h"
#include "core/scheduler/debug_hook.h"

struct breakpoint_request {
    uint32_t id; /* chosen by the client, and reported with a hit */
    uint32_t line;
    const char *condition; /* this and `hits` may be NULL or empty */
    const char *hits;      /* "5" or ">= 5", "= 5", "> 5", "% 5" */
};

struct breakpoint_hit {
    uint32_t id;
    const char *problem; /* NULL, or why the condition failed to evaluate, which stops too */
};

struct breakpoints;

/* The program must be verified and outlive the breakpoints. */
struct breakpoints *breakpoints_create(const struct program *program, struct error *error);
/* This may be called only when no scan can test the breakpoints any more. */
void breakpoints_destroy(struct breakpoints *breakpoints);

/* Sets a breakpoint on the first line, from the requested one on, that has code. Returns that line,
 * or 0 after an error. */
uint32_t breakpoints_add(struct breakpoints *breakpoints, uint32_t file,
                         const struct breakpoint_request *requested, struct error *error);
/* Removes the breakpoints of one file or, given PROGRAM_NONE, all of them. */
void breakpoints_clear(struct breakpoints *breakpoints, uint32_t file);

/* Returns whether a breakpoint stops at this statement. It runs on the scan path. If `counts` is
 * false, hit counts are neither changed nor tested. */
bool breakpoints_test(struct breakpoints *breakpoints, const struct statement *statement,
                      bool counts, struct breakpoint_hit *hit);

#endif
