/* The last good values of a program's retained variables, in a buffer apart from its memory. A
 * start restores them from here, and a save copies them from here.
 *
 * docs/internals.md says which thread may touch them in each state. */
#ifndef PLCVM_RUNTIME_RETAINED_H
#define PLCVM_RUNTIME_RETAINED_H

#include <stdatomic.h>

#include "model/migrate/migrate.h"

enum start_mode {
    START_WARM,  /* RETAIN and PERSISTENT variables keep their values */
    START_COLD,  /* only PERSISTENT ones do */
    START_CLEAR, /* none does */
};

enum retained_state {
    RETAINED_EMPTY, /* until the first start */
    RETAINED_FILLED,
    RETAINED_WITHHELD, /* stored values could not be brought in, so the program must not start */
};

/* The two are captured at different moments, since any resource may change a shared variable. */
enum retained_part {
    RETAINED_UNSHARED,
    RETAINED_SHARED,
    RETAINED_PART_COUNT
};

/* Bits of the retained values that a capture must leave as they are. */
struct retained_gap {
    enum retained_part part;
    uint32_t resource;
    struct bit_range bits;
    uint8_t *scratch; /* holds them while the capture overwrites them */
};

/* The gaps for all forced variables. All zero is empty. */
struct retained_gaps {
    VECTOR(struct retained_gap) list;
    bool out_of_memory;
};

struct retained {
    const struct program *program;
    struct program *layout; /* see retain_layout.h */
    uint8_t *values;        /* its memory */
    _Atomic(enum retained_state) state;
    /* The runtime's owner is reading or filling the values, so no dispatch thread may touch them.
     * Only a dispatch thread that has the program to itself sets this. */
    atomic_bool is_lent;
    atomic_uint writer_count; /* threads that are bringing the values up to date */
    atomic_bool is_sealed;    /* none may begin to */
    _Atomic(const struct retained_gaps *) forced; /* or NULL; whoever sets it owns it */
    struct migrate_plan *capture[RETAINED_PART_COUNT];
    struct migrate_plan *restore[START_CLEAR];
};

/* Starts from all zero, and is to be freed after a failure too. The program outlives it. */
bool retained_init(struct retained *retained, const struct program *program, struct error *error);
void retained_free(struct retained *retained);

/* The work of capturing everything, counted in bytes. */
uint64_t retained_cost(const struct retained *retained);

/* Bracket any change of the values by a dispatch thread. If the first returns false, nothing may be
 * changed; the second follows it all the same. */
bool retained_begin_update(struct retained *retained);
void retained_end_update(struct retained *retained);

/* Copies one resource's variables from its memory, except for `gaps`, which may be NULL. */
void retained_capture(struct retained *retained, enum retained_part part, uint32_t resource,
                      const uint8_t *memory, const struct retained_gaps *gaps);

/* Whether any of these bits of a resource's memory belongs to a retained variable. */
bool retained_covers(const struct retained *retained, uint32_t resource, struct bit_range bits);

/* Copies just these bits, as far as they are retained. */
void retained_capture_bits(struct retained *retained, uint32_t resource, const uint8_t *memory,
                           struct bit_range bits);

/* Adds the gaps for some bits of memory, in the resources that have their bit in `resources`. */
void retained_gaps_add(struct retained_gaps *gaps, const struct retained *retained,
                       uint32_t resources, struct bit_range bits);
void retained_gaps_free(struct retained_gaps *gaps);

#endif
