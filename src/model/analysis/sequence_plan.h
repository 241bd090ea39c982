/* What is worked out at load for a program's sequences: the image of each type, and which
 * resource supplies each global that they read and serves each port. */
#ifndef PLCVM_ANALYSIS_SEQUENCE_PLAN_H
#define PLCVM_ANALYSIS_SEQUENCE_PLAN_H

#include "model/analysis/sequence_image.h"

struct planned_piece {
    struct view_piece piece;
    uint32_t type;
    uint32_t resource;
};

struct planned_port {
    uint32_t channel;
    enum channel_end end; /* the task's */
    uint32_t address;
    uint32_t resource;
};

struct sequence_plan {
    const struct program *program;
    struct sequence_image *images;       /* one for each type */
    VECTOR(struct planned_piece) pieces; /* by type */
    VECTOR(struct planned_port) ports;   /* by channel, and then by end */
};

/* The program is verified and outlives the plan. */
struct sequence_plan *sequence_plan_create(const struct program *program, struct error *error);
void sequence_plan_destroy(struct sequence_plan *plan);

/* The port of the tasks that use this end of a channel, or NULL if none does. */
const struct planned_port *sequence_plan_port(const struct sequence_plan *plan, uint32_t channel,
                                              enum channel_end end);

/* Whether running sequences can carry on under another program. If not, `error` says why. Either
 * plan is NULL for a program without sequences. */
bool sequence_plans_match(const struct sequence_plan *from, const struct sequence_plan *to,
                          struct error *error);

/* Whether a channel of `a` and one of `b` have the same name, capacity and layout of messages. */
bool sequence_channels_match(const struct program *a, const struct channel *left,
                             const struct program *b, const struct channel *right);

#endif
