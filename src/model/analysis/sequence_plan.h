/* What is derived at load time for a program's sequences: the image of each type, the resource that
 * supplies each global that they read, and the resource that serves each channel port. */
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
    enum channel_end end; /* the end that the tasks use */
    uint32_t address;
    uint32_t resource;
};

struct sequence_plan {
    const struct program *program;
    struct sequence_image *images;       /* one for each type */
    VECTOR(struct planned_piece) pieces; /* sorted by type */
    VECTOR(struct planned_port) ports;   /* sorted by channel, and then by end */
};

/* The program must be verified, and must outlive the plan. */
struct sequence_plan *sequence_plan_create(const struct program *program, struct error *error);
void sequence_plan_destroy(struct sequence_plan *plan);

/* Whether a plan can be made, for refusing a program before it is loaded. */
bool sequence_plan_check(const struct program *program, struct error *error);

/* Returns the port through which tasks use this end of a channel, or NULL if no task does. */
const struct planned_port *sequence_plan_port(const struct sequence_plan *plan, uint32_t channel,
                                              enum channel_end end);

/* Whether running sequences can continue under another program. If not, `error` says why. A program
 * without sequences has NULL for its plan. */
bool sequence_plans_match(const struct sequence_plan *from, const struct sequence_plan *to,
                          struct error *error);

/* Whether a channel of `a` and one of `b` have the same name, capacity and layout of messages. */
bool sequence_channels_match(const struct program *a, const struct channel *left,
                             const struct program *b, const struct channel *right);

#endif
