/* Keeps the outputs of a resource safe while it is halted alone and the other resources run.
 *
 * The I/O host stays in PLCVM_RUNNING meanwhile. The safe values are laid over each buffer that the
 * scan offers to a driver, after the forces. */
#ifndef PLCVM_IO_RESOURCE_HALTS_H
#define PLCVM_IO_RESOURCE_HALTS_H

#include "core/io/driver_instance.h"

struct io_plan;

/* The masks are laid out like io_host.image. They are NULL if no resource can halt alone. */
struct resource_halts {
    uint8_t *safe;     /* the outputs that are to be safe now; the I/O host's lock guards it */
    uint8_t *assigned; /* the outputs that each resource assigns, one mask after another */
};

/* Needs a plan with an application, whose copies are complete. */
bool resource_halts_init(struct io_plan *plan, struct error *error);
void resource_halts_free(struct resource_halts *halts);

/* The scan calls these two, with the I/O host's lock held. The first must follow each change of the
 * host's `resources_halted` or `resources_rejoining`. */
void resource_halts_update(const struct io_plan *plan);
/* `bytes` holds the values of the mapping's range. */
void resource_halts_overlay(const struct io_plan *plan, const struct mapping *mapping,
                            uint8_t *bytes);

/* Does the same in the range's own data, on the worker of the mapping's instance. */
void resource_halts_overlay_fetched(struct io_host *io_host, const struct mapping *mapping);

#endif
