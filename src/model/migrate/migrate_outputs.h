/* Decides what an online change does to the outputs, which drive real devices.
 *
 * An output that both programs assign keeps its value, so that it does not drop before its task has
 * run. An output that only the old program assigned is turned off, unless it was assigned as a
 * variable that is kept. An output that neither program names or assigns belongs to the drivers,
 * and is left alone. */
#ifndef PLCVM_MIGRATE_MIGRATE_OUTPUTS_H
#define PLCVM_MIGRATE_MIGRATE_OUTPUTS_H

#include "model/migrate/migrate.h"

/* What a migration does to one byte of the process image. Each member is a mask of that byte's
 * bits. */
struct image_action {
    uint8_t copied;  /* from the same address in the old program */
    uint8_t cleared; /* after any variable there has been migrated */
};

/* Fills in one action for each byte of the outputs of this unit, up to the size of the smaller of
 * the two programs' ranges. The actions must start zeroed, and the plan's symbols must already be
 * matched. Returns false when memory has run out. */
bool migrate_decide_outputs(const struct migrate_plan *plan, enum image_unit unit,
                            struct image_action *actions);

enum output_change {
    OUTPUT_OFF,     /* an address, or a range such as "%QB8..%QB15", that is turned off */
    OUTPUT_STAYS,   /* a variable that nothing assigns any more, and that keeps its value */
    OUTPUT_INITIAL, /* a new variable that nothing assigns, where the old program did */
};

/* Receives one changed output. Returns false to end the report. */
typedef bool output_listener(void *context, enum output_change change, const char *name);

/* Reports the outputs that the new program no longer assigns. Returns false if the listener ended
 * the report, or memory has run out. */
bool migrate_report_outputs(const struct migrate_plan *plan, output_listener *listen,
                            void *context);

#endif
