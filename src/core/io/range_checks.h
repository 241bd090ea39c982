/* Keeps what drivers feed and write within the types of the variables that lie in their ranges.
 *
 * A write is checked twice. The driver's worker checks it against the last round's values, so that
 * the sender can be told. The scan checks it again, since by then the program may have changed the
 * rest of a value that is written in part, or have been replaced. Inputs have no sender to tell.
 * The scan stores them, and then undoes those that do not fit, before any task runs. */
#ifndef PLCVM_IO_RANGE_CHECKS_H
#define PLCVM_IO_RANGE_CHECKS_H

#include "core/io/driver_instance.h"
#include "core/io/io_copy.h"

struct io_plan;

/* A restricted value (see value_check.h), or as much of it as one range reaches. */
struct checked_value {
    struct variable variable;
    const struct mapping *mapping;
    struct bit_range places;
    uint32_t first_bit; /* in memory, of the first place */
    uint16_t users;     /* as in a step */
    uint8_t home;
    /* Of a written value, as the last round left it. Of a fed one, as it was last refused. */
    _Atomic uint64_t key;
    /* Of a fed value, and the scan's. */
    uint32_t saved_at;
    bool is_refused;
};

struct checked_values {
    VECTOR(struct checked_value) list; /* in the order of the hub's mappings */
    uint32_t *starts;                  /* in the list, for each mapping and one more */
};

/* What the scan has refused of one link. A position counts from 1 in its list, and 0 is none. */
struct driver_instance_refusals {
    _Atomic uint32_t input_count; /* of the values that are refused at present */
    _Atomic uint32_t input;       /* the position of one of those */
    _Atomic uint32_t unreported_input;
    _Atomic uint32_t unreported_write;
    _Atomic uint64_t unreported_key; /* of that write */
};

struct range_checks {
    struct checked_values fed;
    struct checked_values written;
    uint8_t *saved;                            /* the fed values from before the latch */
    struct driver_instance_refusals *refusals; /* for each link */
};

/* For a plan that has its steps. It is to be freed after a failure too. */
bool range_checks_init(struct io_plan *plan, struct error *error);
void range_checks_free(struct range_checks *checks);

/* On a link's worker, for the slots that it has filled past the ring's head. */
bool range_checks_admit(struct driver_instance *instance, uint32_t end, struct error *error);

/* On the hub's owner. The first says what is wrong with the link's inputs, if anything is. The
 * second logs the refusals that the first cannot show. */
bool range_checks_find_problem(struct driver_instance *instance, struct error *problem);
void range_checks_report(struct driver_instance *instance);

/* The rest is for the scan, under the hub's lock. */

/* Before and after the inputs of all links are stored. The second returns the name of a link that
 * has to fault the program, or NULL. */
void range_checks_save_inputs(struct io_plan *plan, struct scheduler *scheduler, uint32_t resource);
const char *range_checks_undo_inputs(struct io_plan *plan, struct scheduler *scheduler,
                                     uint32_t resource);

/* Marks all the slots that were sent together with the one at `first` as refused, unless they fit
 * the resource's memory. */
void range_checks_judge_write(struct io_plan *plan, struct write_ring *ring, uint32_t first,
                              const uint8_t *memory, uint32_t resource);

/* Gives the workers the values that a resource's memory has now. */
void range_checks_note_values(struct io_plan *plan, const uint8_t *memory, uint32_t resource);

#endif
