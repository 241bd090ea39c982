/* What an online change does to the outputs, whose values a device acts on.
 *
 * One that both programs assign keeps its value, so that it does not drop until its task has run.
 * One that only the old program assigned goes off, unless it was assigned as a variable which is
 * kept. One that neither program names or assigns belongs to the drivers, and is left alone. */
#ifndef PLCVM_MIGRATE_MIGRATE_OUTPUTS_H
#define PLCVM_MIGRATE_MIGRATE_OUTPUTS_H

#include "model/migrate/migrate.h"

/* Of one byte of the process image, with a bit for each of its bits. */
struct image_fate {
    uint8_t copied;  /* from the same address */
    uint8_t cleared; /* after a variable that lies there has been carried */
};

/* Fills in zeroed fates for as many bytes as the shorter of the two programs' banks has. The plan's
 * symbols are linked. False when memory has run out. */
bool migrate_decide_outputs(const struct migrate_plan *plan, enum image_unit unit,
                            struct image_fate *fates);

enum output_verdict {
    OUTPUT_OFF,     /* an address, or a range such as "%QB8..%QB15" */
    OUTPUT_STAYS,   /* a variable that nothing assigns any more, and that keeps its value */
    OUTPUT_INITIAL, /* a new variable that nothing assigns, where the old program did */
};

/* Returns false to give up. */
typedef bool output_listener(void *context, enum output_verdict verdict, const char *name);

/* Returns false if the listener gave up, or memory has run out. */
bool migrate_report_outputs(const struct migrate_plan *plan, output_listener *listen,
                            void *context);

#endif
