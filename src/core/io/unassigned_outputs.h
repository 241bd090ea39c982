/* Finds the mapped outputs that a program's code never assigns. An online change gives them their
 * values at once, since the next round in which a task runs may be far off, or never come. */
#ifndef PLCVM_IO_UNASSIGNED_OUTPUTS_H
#define PLCVM_IO_UNASSIGNED_OUTPUTS_H

#include "core/io/driver_instance.h"
#include "core/io/io_copy.h"

struct io_plan;

struct unassigned_output {
    const struct mapping *mapping;
    struct io_copy copy;
};

struct unassigned_outputs {
    VECTOR(struct unassigned_output) list;
};

/* Fills `plan->unassigned`. The plan's copies must be complete. */
bool unassigned_outputs_find(struct io_plan *plan, struct error *error);

/* Copies those outputs from the new program's memory to io_host.image, while an online change swaps
 * the programs. */
void unassigned_outputs_load(const struct io_plan *plan);

#endif
