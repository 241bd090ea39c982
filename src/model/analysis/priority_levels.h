/* Prepares a program for preemption: each resource becomes one for each priority among its tasks.
 *
 * Such a *level* has a thread and a memory of its own, as any resource does, and shares globals
 * with the others through the exchange. The levels of a declared resource all have its name, and
 * follow one another. */
#ifndef PLCVM_ANALYSIS_PRIORITY_LEVELS_H
#define PLCVM_ANALYSIS_PRIORITY_LEVELS_H

#include "base/error.h"
#include "model/program/program.h"

/* Splits a verified program, whose sharing must then be derived again. After a failure it can only
 * be destroyed.
 *
 * Threads are made only when the daemon starts. So a resource gets a spare level without tasks if
 * there is room, and a program that is to replace `previous`, unless that is NULL, gets exactly the
 * levels that it had. Tasks then stay on their levels as far as they can, so that they keep their
 * threads. */
bool priority_levels_split(struct program *program, const struct program *previous,
                           struct error *error);

/* The first level of the declared resource that a level belongs to. Without preemption, this is
 * the resource itself. */
uint32_t priority_levels_first(const struct program *program, uint32_t resource);

/* The priority of a level's tasks, or PROGRAM_NONE if it is a spare one. */
uint32_t priority_levels_priority(const struct program *program, uint32_t resource);

/* How many of the priorities in all resources are more urgent than the level's. Always 0 without
 * preemption. */
uint32_t priority_levels_rank(const struct program *program, uint32_t resource);

/* Lists the resources from the most urgent level to the least. Without preemption, the order is
 * that of the program. */
void priority_levels_order(const struct program *program, uint8_t order[PROGRAM_MAX_RESOURCES]);

/* The level that holds what no task uses, among those of the declared resource that `resource`
 * belongs to. Outputs leave only after a scan, so it is the most urgent level that scans without
 * being triggered, if there is one. Without preemption, this is the resource itself. */
uint32_t priority_levels_default_home(const struct program *program, uint32_t resource);

/* Whether this is a level that has no task. */
bool priority_levels_is_spare(const struct program *program, uint32_t resource);

#endif
