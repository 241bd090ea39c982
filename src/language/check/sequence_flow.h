/* What sequence_flow.c notes while bodies are checked, for sequence_conflicts.c to follow. */
#ifndef PLCVM_CHECK_SEQUENCE_FLOW_H
#define PLCVM_CHECK_SEQUENCE_FLOW_H

#include "language/check/sequences.h"

/* Where a channel comes from: some globals, an input, or else anywhere. */
struct origin {
    uint32_t first;
    uint32_t count;
    const struct entity *input;
    struct type *message;
};

struct flow_input {
    struct flow_input *next;
    const struct entity *input;
    struct origin origin;
    uint64_t followed_in; /* the last search that came this way, and for whom */
    const struct actor *followed_for;
};

struct flow_use {
    struct flow_use *next;
    struct origin origin;
    enum channel_end end;
    struct span span;
};

struct flow_file {
    struct flow_file *next;
    const struct ast_expression *name; /* a literal, or NULL */
    bool changes_it;
    struct span span;
};

/* A start, or a SPAWN. */
struct flow_site {
    struct flow_site *next;
    struct unit *unit;
    struct flow_input *inputs;
    struct span span;
    bool is_in_loop;
    uint32_t start; /* its index, or the last whose family it was found in */
    struct actor *actor;
};

/* What one unit does itself. */
struct flow {
    struct flow_use *uses;
    struct flow_file *files;
    struct flow_input *inputs; /* that it passes in calls */
    struct flow_site *spawns;
    const struct actor *reached_by; /* the last that was found to call it */
    const struct actor *spawner;
};

struct flow *flow_of(struct checker *checker, struct unit *unit);

#endif
