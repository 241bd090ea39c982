/* Finds how the code of some tasks changes memory: by storing whole values, or by setting and
 * clearing bits in them. It tells what a preempted scan has to publish, and where two tasks
 * write the same value. */
#ifndef PLCVM_ANALYSIS_STORES_H
#define PLCVM_ANALYSIS_STORES_H

#include "model/program/range_set.h"

enum {
    STORES_STRIDE_COUNT = 3
};

/* Tells where the values that some code accesses begin and end, which matters where variables
 * overlap. An array of elements of 1, 2 or 4 bytes that it accesses one at a time, through an index
 * that is not constant, is in `arrays[0]`, `[1]` or `[2]`. All else is in `values`. */
struct extents {
    struct range_set values;
    struct range_set arrays[STORES_STRIDE_COUNT];
};

/* The sets are normalised, and count bits of memory where a range set usually counts bytes. A store
 * to a part of an element whose index is not constant counts for that part of every element. In
 * an inner array, or if that would take too many ranges, it counts for the whole array. */
struct stores {
    struct range_set whole;
    struct range_set masked;     /* by AND, OR or XOR with their own value, as for `w.3 := x` */
    bool masks_through_pointers; /* there are such stores to unknown places */
    struct extents stored;       /* the stores of `whole` */
    struct extents addressed;    /* what the code makes a pointer to, or passes as a VAR_IN_OUT */
};

/* Of the bodies of one resource's enabled tasks or, unless that is PROGRAM_NONE, of just `task`.
 * The program is verified. */
struct stores stores_find(const struct program *program, uint32_t resource, uint32_t task);
void stores_free(struct stores *stores);

bool stores_are_complete(const struct stores *stores);

static inline struct memory_range stores_bits_of(struct memory_range bytes)
{
    return (struct memory_range){bytes.offset * 8, bytes.size * 8};
}

#endif
