/* Turns the forces, which are kept as text (see force.h), into the copies that the scan makes for
 * one program, and hands them to the scan without a lock. */
#ifndef PLCVM_IO_FORCE_TABLE_H
#define PLCVM_IO_FORCE_TABLE_H

#include "core/io/io_host.h"
#include "core/io/io_map.h"

struct io_plan;

/* A force, resolved for one program. */
struct forced {
    struct bit_range bits;
    uint8_t *bytes;
    struct io_copy_slice copies;
};

/* All the host's forces, resolved for one program. A table never changes once it has been offered
 * to the scan. */
struct force_table {
    uint64_t generation;
    VECTOR(struct forced) list;
    struct io_copies copies;
    struct retained_exclusions retained_exclusions; /* so that no forced value is saved */
    struct force_table *older;
};

/* As io_map_find, but refuses a read-only variable. */
bool force_table_find_target(const struct io_map *io_map, const char *name, struct target *target,
                             struct error *error);
/* Checks that a value fits every variable that the target overlaps. */
bool force_table_check_value(const struct io_map *io_map, const struct target *target,
                             const uint8_t *bytes, struct error *error);

/* The host's mutex must be held while a table is created or offered. */
struct force_table *force_table_create(const struct io_plan *plan, struct error *error);
/* Makes the table the one that the scan takes next. The older tables are kept, since the scan may
 * still be using them. */
void force_table_offer(struct io_plan *plan, struct force_table *table);
/* Frees the table and all older ones. */
void force_table_destroy(struct force_table *table);

/* Gives every plan a new table of the host's forces. On failure no plan changes. The host's mutex
 * must be held. */
bool force_table_update_all(struct io_host *io_host, struct error *error);

#endif
