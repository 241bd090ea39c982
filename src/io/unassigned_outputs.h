/* The mapped outputs that a program's code never assigns. An online change gives them their values
 * at once, since the next round in which a task runs may be far off, or never come. */
#ifndef PLCVM_IO_UNASSIGNED_OUTPUTS_H
#define PLCVM_IO_UNASSIGNED_OUTPUTS_H

#include "io/link.h"
#include "io/step.h"

struct plan;

struct unassigned_output {
    const struct mapping *mapping;
    struct step step;
};

struct unassigned_outputs {
    VECTOR(struct unassigned_output) list;
};

/* For a plan that has its steps. */
bool unassigned_outputs_find(struct plan *plan, struct error *error);

/* In the swap: copies them from the new program's memories to the hub's image. */
void unassigned_outputs_load(const struct plan *plan);

#endif
