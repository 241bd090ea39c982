/* Checks that the values which drivers feed and write fit the types of the variables in their
 * ranges.
 *
 * A write is checked twice. The driver's worker checks it against the last round's values, so that
 * the sender can be told. The scan checks it again, because by then the program may have been
 * replaced, or have changed the rest of a value that is written only in part. Fed inputs have no
 * sender to tell. The scan stores them, and undoes those that do not fit before any task runs. */
#ifndef PLCVM_IO_INCOMING_CHECKS_H
#define PLCVM_IO_INCOMING_CHECKS_H

#include "core/io/driver_instance.h"
#include "core/io/io_copy.h"

struct io_plan;

/* A restricted value (see value_check.h), or the part of it that one range covers. */
struct checked_value {
    struct variable variable;
    const struct mapping *mapping;
    struct bit_range io_bits;
    uint32_t first_bit; /* the position in program memory of the first of `io_bits` */
    uint16_t users;     /* this and `home` are as in struct io_copy */
    uint8_t home;
    /* For a written value, its key (see value_check.h) after the last round. For a fed value, the
     * key that was last refused. */
    _Atomic uint64_t key;
    /* Only the scan uses these, and only for a fed value. */
    uint32_t saved_at; /* the offset in incoming_checks.saved */
    bool is_refused;
};

struct checked_values {
    VECTOR(struct checked_value) list; /* in the order of the host's mappings */
    uint32_t *starts; /* the first index in `list` for each mapping, and then the end */
};

/* What the scan has refused of one driver instance. The positions are indexes plus 1 in the lists
 * of fed or written values, and 0 means none. */
struct incoming_refusals {
    _Atomic uint32_t input_count; /* of the values that are refused at present */
    _Atomic uint32_t input;       /* the position of one of those */
    _Atomic uint32_t unreported_input;
    _Atomic uint32_t unreported_write;
    _Atomic uint64_t unreported_key; /* of that write */
};

struct incoming_checks {
    struct checked_values fed;
    struct checked_values written;
    uint8_t *saved;                     /* the fed values from before the inputs were latched */
    struct incoming_refusals *refusals; /* one for each driver instance */
};

/* Lists the values to check, in a plan whose copies are complete. Call incoming_checks_free after a
 * failure too. */
bool incoming_checks_init(struct io_plan *plan, struct error *error);
void incoming_checks_free(struct incoming_checks *checks);

/* Checks the staged slots, from the ring's head up to `end`. It runs on the instance's worker. */
bool incoming_checks_check_staged(struct driver_instance *instance, uint32_t end,
                                  struct error *error);

/* These run on the thread that owns the I/O host. The first returns true, with the cause, while one
 * of the instance's inputs is being refused. The second logs dropped writes, and refusals of inputs
 * that were too brief for the first to show. */
bool incoming_checks_find_problem(struct driver_instance *instance, struct error *problem);
void incoming_checks_report(struct driver_instance *instance);

/* The scan calls the remaining functions, with the I/O host's lock held. */

/* Call these before and after the inputs of all instances are stored. The second returns the name
 * of an instance whose wrong input must fault the program, or NULL. */
void incoming_checks_save_inputs(struct io_plan *plan, struct scheduler *scheduler,
                                 uint32_t resource);
const char *incoming_checks_undo_inputs(struct io_plan *plan, struct scheduler *scheduler,
                                        uint32_t resource);

/* Checks the group of slots that starts at `first` against the resource's memory, and marks all of
 * them as refused if any value does not fit. */
void incoming_checks_check_write(struct io_plan *plan, struct write_ring *ring, uint32_t first,
                                 const uint8_t *memory, uint32_t resource);

/* Records the current keys of the written values, for the checks on the workers. */
void incoming_checks_note_values(struct io_plan *plan, const uint8_t *memory, uint32_t resource);

#endif
