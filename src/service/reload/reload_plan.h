/* The slow part of a reload, which a worker does while the old program runs, and the report of
 * it. */
#ifndef PLCVM_RELOAD_RELOAD_PLAN_H
#define PLCVM_RELOAD_RELOAD_PLAN_H

#include <jansson.h>

#include "service/controller/controller.h"

/* All zero is empty. */
struct reload_plan {
    struct config *config; /* the file as it is now */
    struct program *program;
    struct change *change;
    json_t *outputs_off; /* the addresses that the change turns off; the list may be cut short */
    uint32_t off_count;
    json_t *warnings; /* objects with "name" and "reason" */
};

/* Reads the configuration and the program again, and prepares the change. What it has made stays in
 * the plan, also after a failure. */
bool reload_plan_make(struct reload_plan *plan, const struct config *running,
                      struct controller *controller, bool is_dry_run, struct error *error);
void reload_plan_free(struct reload_plan *plan);

struct reload_report {
    uint32_t counts[MIGRATE_STATUS_COUNT];
    /* An object with the lists "kept", "added" and "lost", which may be cut short, their "counts",
     * and "warnings". It is NULL when memory has run out; the counts above are valid even then. */
    json_t *json;
};

/* Tells what has become of the variables, after the swap or its dry run. */
struct reload_report reload_plan_report(const struct reload_plan *plan);

void reload_plan_log_warnings(const struct reload_plan *plan, const struct journal *journal);

#endif
