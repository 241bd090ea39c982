/* An online change: all that can be worked out beforehand, and the swap itself. */
#ifndef PLCVM_RUNTIME_CHANGE_H
#define PLCVM_RUNTIME_CHANGE_H

#include "core/runtime/application.h"

enum change_result {
    CHANGE_WAITING, /* the resources were never all between two rounds */
    CHANGE_REFUSED, /* a pointer is stranded */
    CHANGE_DRY_RUN,
    CHANGE_MADE,
};

struct change {
    struct application *from;
    struct application *to;
    bool is_dry_run;
    struct migrate_plan *values;
    struct migrate_plan *retained;
    uint32_t *task_origins; /* for each new task the old one, or PROGRAM_NONE */

    enum change_result result;
    struct migrate_outcome outcome;
    bool lends_retained; /* those of `to` belong to the runtime's owner until change_destroy */
};

/* Prepares `to`, which then belongs to the change, also after a failure. `from` may be running. */
struct change *change_create(struct application *from, struct application *to, bool is_dry_run,
                             struct error *error);

/* Destroys the application that is not in use: `from` if the change was made, else `to`. */
void change_destroy(struct change *change);

/* Carries everything over, while no resource is in a round. A task that is new or retimed has its
 * first slot no sooner than its resource `wakes`. Returns whether `to` is to take over. */
bool change_apply(struct change *change, const int64_t wakes[PROGRAM_MAX_RESOURCES]);

/* For the runtime's owner, once the change is made and before any other request: completes the
 * retained values of both applications, and tells the attachments. */
void change_follow(const struct change *change);

/* The work of change_apply, counted in bytes. */
uint64_t change_cost(const struct change *change);

#endif
