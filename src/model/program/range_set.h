/* Sets of memory ranges. All zero is empty.
 *
 * A set is tidy when its ranges are sorted and none overlaps another; ranges that only touch stay
 * apart. Adding leaves a set untidy, and all else needs tidy sets. Running out of memory sticks,
 * and passes to every set that is computed from this one. */
#ifndef PLCVM_PROGRAM_RANGE_SET_H
#define PLCVM_PROGRAM_RANGE_SET_H

#include "model/program/program.h"

void range_set_add(struct range_set *set, struct memory_range range);
void range_set_add_all(struct range_set *set, const struct range_set *other);
void range_set_add_common(struct range_set *set, const struct range_set *a,
                          const struct range_set *b);
void range_set_add_difference(struct range_set *set, const struct range_set *whole,
                              const struct range_set *without);

void range_set_tidy(struct range_set *set);
/* Merges the ranges that touch, too. */
void range_set_join(struct range_set *set);
void range_set_free(struct range_set *set);

bool range_set_meets(const struct range_set *set, struct memory_range range);
bool range_sets_meet(const struct range_set *a, const struct range_set *b);

/* Grows a range to hold the whole of each of the set's that it overlaps. */
struct memory_range range_set_widen(const struct range_set *set, struct memory_range range);

#endif
