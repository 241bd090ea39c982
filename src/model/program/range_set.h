/* Sets of memory ranges. A zeroed struct is an empty set.
 *
 * A set is normalised when its ranges are sorted and none overlaps another; ranges that only touch
 * stay separate. The range_set_add functions leave `set` unnormalised. All queries, and the sources
 * of an intersection or a difference, need normalised sets.
 *
 * When memory runs out, `out_of_memory` is set and stays set. It passes to every set that is
 * computed from this one. */
#ifndef PLCVM_PROGRAM_RANGE_SET_H
#define PLCVM_PROGRAM_RANGE_SET_H

#include "model/program/program.h"

void range_set_add(struct range_set *set, struct memory_range range);
void range_set_add_all(struct range_set *set, const struct range_set *other);
void range_set_add_common(struct range_set *set, const struct range_set *a,
                          const struct range_set *b);
void range_set_add_difference(struct range_set *set, const struct range_set *whole,
                              const struct range_set *without);

void range_set_normalise(struct range_set *set);
/* Normalises the set, and also merges ranges that only touch. */
void range_set_join(struct range_set *set);
void range_set_free(struct range_set *set);

/* These two tell whether their arguments overlap. */
bool range_set_meets(const struct range_set *set, struct memory_range range);
bool range_sets_meet(const struct range_set *a, const struct range_set *b);

/* Returns `range`, grown to include the whole of each range of the set that it overlaps. */
struct memory_range range_set_widen(const struct range_set *set, struct memory_range range);

#endif
