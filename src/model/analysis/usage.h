/* Finds which shared memory a piece of code uses, including all the functions that it calls. */
#ifndef PLCVM_ANALYSIS_USAGE_H
#define PLCVM_ANALYSIS_USAGE_H

#include "model/program/range_set.h"

/* All three sets are normalised, as range_set.h defines it. */
struct memory_usage {
    struct range_set used;
    struct range_set addressed; /* the part of `used` that a pointer may have been made to */
    struct range_set written;   /* the part that it may change without a pointer */
    bool follows_pointers;
};

/* These functions need a verified program. Each range that they find is widened to the whole of the
 * `variables` that it overlaps, which must be a normalised set. */

/* Returns what a resource's instances, its round_start function and its SINGLE inputs use. */
struct memory_usage usage_of_resource(const struct program *program, uint32_t resource,
                                      const struct range_set *variables);

/* Returns what the bodies of one task's instances use. No range is widened. */
struct memory_usage usage_of_task(const struct program *program, uint32_t task);

/* Returns what the init functions of all resources use. */
struct memory_usage usage_of_initialisers(const struct program *program,
                                          const struct range_set *variables);

void usage_free(struct memory_usage *usage);

#endif
