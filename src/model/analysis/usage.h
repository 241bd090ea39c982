/* Finds the shared memory that code names, through all that it calls. */
#ifndef PLCVM_ANALYSIS_USAGE_H
#define PLCVM_ANALYSIS_USAGE_H

#include "model/program/range_set.h"

/* The sets are tidy. */
struct usage {
    struct range_set used;
    struct range_set addressed; /* the part of `used` that a pointer may have been made to */
    struct range_set written;   /* the part that it may change without a pointer */
    bool follows_pointers;
};

/* The program is verified. Ranges are widened to the tidy set of `variables`. */

/* What a resource's instances, round_start and SINGLE inputs use. */
struct usage usage_of_resource(const struct program *program, uint32_t resource,
                               const struct range_set *variables);

/* What the instances of one task use when they run. Nothing is widened. */
struct usage usage_of_task(const struct program *program, uint32_t task);

/* What the resources' init functions use. */
struct usage usage_of_initialisers(const struct program *program,
                                   const struct range_set *variables);

void usage_free(struct usage *usage);

#endif
