/* An I/O plan lists all that the scan copies between the I/O host and one program. It is worked out
 * at load, so that the scan never has to search or allocate. */
#ifndef PLCVM_IO_IO_PLAN_H
#define PLCVM_IO_IO_PLAN_H

#include "core/io/followed_tasks.h"
#include "core/io/force_table.h"
#include "core/io/incoming_checks.h"
#include "core/io/input_alias.h"
#include "core/io/io_host_parts.h"
#include "core/io/io_map.h"
#include "core/io/resource_halts.h"
#include "core/io/timestamps.h"
#include "core/io/unassigned_outputs.h"
#include "core/scheduler/io_hooks.h"

struct io_plan {
    struct attachment attachment; /* first, so that it can be cast to its plan */
    struct io_hooks io_hooks;
    struct io_host *io_host;
    struct application *application; /* NULL in a plan that is only checked */
    struct io_map io_map;
    struct io_copies copies;
    struct io_copy_slice *slices; /* the copies of each of the host's mappings */
    struct incoming_checks checks;
    struct unassigned_outputs unassigned;
    char *areas; /* plcvm_range.area for each of the host's mappings */
    struct input_aliases input_aliases;
    struct timestamps timestamps;
    struct followed_tasks followed;
    struct resource_halts halts;
    /* These three are laid out like io_host.image. */
    uint8_t *program_outputs; /* the output bits that the program has */
    uint8_t *safe_values;
    uint8_t *safe_mask;

    _Atomic(struct force_table *) offered_forces;
    /* The table that each resource uses. */
    const struct force_table *forces[PROGRAM_MAX_RESOURCES];
    _Atomic uint64_t taken_generations[PROGRAM_MAX_RESOURCES];

    struct force_table *next_forces; /* used only while the forces are being changed */
    struct io_plan *next;            /* in io_host.plans */
};

/* Returns the plan of the program in use, or NULL. Only the thread that owns the host may call
 * this, because only that thread replaces the plan. */
const struct io_plan *io_plan_in_use(struct io_host *io_host);

/* latch_prefetch.c */
void io_plan_prefetch_latch(struct io_hooks *io_hooks, uint32_t resource);

/* scan_hooks.c */
void io_plan_set_hooks(struct io_plan *plan);
void io_plan_take_over(struct attachment *attachment, struct attachment *previous);

#endif
