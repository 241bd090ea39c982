/* Finds how the code of some tasks changes memory: by storing whole values, or by setting and
 * clearing bits in them. It tells what a preempted scan has to publish, and where two tasks
 * write the same value. */
#ifndef PLCVM_ANALYSIS_STORES_H
#define PLCVM_ANALYSIS_STORES_H

#include "model/program/range_set.h"

/* The sets are normalised, and count bits of memory where a range set usually counts bytes. A store
 * to a part of an element whose index is not constant counts for that part of every element. In
 * an inner array, or if that would take too many ranges, it counts for the whole array. */
struct stores {
    struct range_set whole;
    struct range_set masked;     /* by AND, OR or XOR with their own value, as for `w.3 := x` */
    bool masks_through_pointers; /* there are such stores to unknown places */
};

/* Of the bodies of one resource's enabled tasks or, unless that is PROGRAM_NONE, of just `task`.
 * The program is verified. */
struct stores stores_find(const struct program *program, uint32_t resource, uint32_t task);
void stores_free(struct stores *stores);

static inline bool stores_are_complete(const struct stores *stores)
{
    return !stores->whole.out_of_memory && !stores->masked.out_of_memory;
}

static inline struct memory_range stores_bits_of(struct memory_range bytes)
{
    return (struct memory_range){bytes.offset * 8, bytes.size * 8};
}

#endif
