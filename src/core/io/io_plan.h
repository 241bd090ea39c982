/* All that the scan needs to copy between a hub and one program, worked out beforehand. */
#ifndef PLCVM_IO_IO_PLAN_H
#define PLCVM_IO_IO_PLAN_H

#include "core/io/input_alias.h"
#include "core/io/io_host_parts.h"
#include "core/io/io_map.h"
#include "core/io/range_checks.h"
#include "core/io/round_dates.h"
#include "core/io/unassigned_outputs.h"
#include "core/scheduler/io_hooks.h"

/* Some of a list of steps. */
struct io_copy_run {
    uint32_t first;
    uint32_t count;
};

struct forced {
    struct bit_range bits;
    uint8_t *bytes;
    struct io_copy_run copies;
};

/* The hub's forces in one program. Once it is on offer it does not change. */
struct force_table {
    uint64_t generation;
    VECTOR(struct forced) list;
    struct io_copies copies;
    struct retained_gaps retained_gaps; /* so that no forced value is saved */
    struct force_table *older;
};

struct io_plan {
    struct attachment attachment; /* first, so that it leads back here */
    struct io_hooks io_hooks;
    struct io_host *io_host;
    struct application *application; /* NULL in a plan that is only checked */
    struct io_map io_map;
    struct io_copies copies;
    struct io_copy_run *runs; /* for each of the hub's mappings */
    struct range_checks checks;
    struct unassigned_outputs unassigned;
    char *areas; /* likewise; as in a range */
    struct input_aliases input_aliases;
    struct round_dates dates;
    /* These are laid out like the hub's image. */
    uint8_t *kept; /* a mask of the outputs that the program has */
    uint8_t *safe_values;
    uint8_t *safe_mask;

    _Atomic(struct force_table *) offered_forces;
    const struct force_table *forces[PROGRAM_MAX_RESOURCES]; /* each resource's own; or NULL */
    _Atomic uint64_t taken_generations[PROGRAM_MAX_RESOURCES];

    struct force_table *next_forces; /* while the forces are being changed */
    struct io_plan *next;            /* in the hub */
};

/* For the hub's owner, who alone changes which plan is in use. NULL if there is none. */
const struct io_plan *plan_in_use(struct io_host *io_host);

/* scan.c */
void io_plan_set_hooks(struct io_plan *plan);
void io_plan_take_over(struct attachment *attachment, struct attachment *previous);

/* force.c; with the hub's mutex held. */
struct force_table *force_table_create(const struct io_plan *plan, struct error *error);
/* Has the scan take it, and keeps it with the older ones. */
void force_table_offer(struct io_plan *plan, struct force_table *table);
/* With all the older ones. */
void force_table_destroy(struct force_table *table);

#endif
