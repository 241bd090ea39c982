/* Under preemption, a scan works on a private copy of the shared variables. This finds the values
 * that it has changed, so that it can publish those and leave the rest as other tasks have set
 * them meanwhile.
 *
 * A value is a scalar or a string, and is published whole. Where the resource's code only ever sets
 * and clears bits of a value, just the changed bits are published. Where it stores or points only
 * to parts of one, such as a byte of an output word, each part is a value. */
#ifndef PLCVM_SCHEDULER_SCAN_CHANGES_H
#define PLCVM_SCHEDULER_SCAN_CHANGES_H

#include "model/program/program.h"

struct scan_changes {
    const struct range_set *shared;
    /* Both have a byte for each byte of those ranges, one range after another. */
    uint8_t *before;
    uint8_t *marks;
};

/* False when memory has run out. It is to be freed then too. The program outlives it. */
bool scan_changes_init(struct scan_changes *changes, const struct program *program,
                       uint32_t resource);
void scan_changes_free(struct scan_changes *changes);

/* Notes the shared variables as the scan finds them. */
void scan_changes_begin(struct scan_changes *changes, const uint8_t *memory);

/* Copies what has changed in `memory` since then to the same addresses of `store`. */
void scan_changes_publish(const struct scan_changes *changes, const uint8_t *memory,
                          uint8_t *store);

#endif
