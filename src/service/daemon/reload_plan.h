/* The slow part of a reload, which a worker does while the old program runs. */
#ifndef PLCVM_DAEMON_RELOAD_PLAN_H
#define PLCVM_DAEMON_RELOAD_PLAN_H

#include <jansson.h>

#include "service/daemon/retain_saver.h"
#include "service/daemon/service.h"

/* All zero is empty. */
struct reload_plan {
    struct config *config; /* the file as it is now */
    struct program *program;
    struct change *change;
    struct retain_rescue rescue;
    json_t *outputs_off; /* the first of the addresses that the change turns off */
    uint32_t off_count;
    json_t *warnings; /* objects with "name" and "reason" */
    bool memory_locked;
};

/* What it has made stays in the plan, also after a failure. */
bool reload_plan_make(struct reload_plan *plan, const struct service *service, bool is_dry_run,
                      struct error *error);
void reload_plan_free(struct reload_plan *plan);

struct reload_report {
    uint32_t counts[MIGRATE_VERDICT_COUNT];
    /* An object of the lists "kept", "added" and "lost", which may be cut short, their "counts",
     * and "warnings". NULL when memory has run out, which the counts above do not need. */
    json_t *json;
};

/* After the swap or its rehearsal. */
struct reload_report reload_plan_report(const struct reload_plan *plan);

void reload_plan_log_warnings(const struct reload_plan *plan, const struct journal *journal);

#endif
