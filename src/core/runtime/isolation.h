/* Says which of a program's resources halt alone after a fault, while the others scan on.
 *
 * Under preemption a declared resource has several levels (see model/analysis/priority_levels.h),
 * which halt and restart together. A set of levels is a mask with a bit for each. */
#ifndef PLCVM_RUNTIME_ISOLATION_H
#define PLCVM_RUNTIME_ISOLATION_H

#include "core/runtime/retained.h"
#include "model/explain/fault.h"

/* In a zeroed structure, every fault halts the whole program. The sets count bits of memory. */
struct isolation {
    /* For each level, all the levels of its resource if that halts alone, and otherwise 0. */
    uint32_t levels[PROGRAM_MAX_RESOURCES];
    /* If any resource halts alone, what the scans of each level may change. */
    struct range_set written[PROGRAM_MAX_RESOURCES];
    /* For the first level of each such resource, the shared values that its restart leaves as they
     * are. */
    struct range_set kept[PROGRAM_MAX_RESOURCES];
    /* The levels that have halted alone, or are about to. A restart of the resource or a start of
     * the program takes them out. */
    _Atomic uint32_t halted;
};

/* Returns the levels of the declared resource that `level` belongs to. */
uint32_t isolation_levels_of(const struct program *program, uint32_t level);

/* Returns the levels of all resources. */
static inline uint32_t isolation_all_levels(const struct program *program)
{
    return (1U << program->resources.count) - 1;
}

/* `wanted` has the first level of each resource that is to halt alone. It has no effect on a
 * program's only resource. Call isolation_free after a failure too. */
bool isolation_init(struct isolation *isolation, const struct retained *retained, uint32_t wanted,
                    struct error *error);
void isolation_free(struct isolation *isolation);

/* Returns the levels that a fault halts alone, or 0 if it halts the program. */
uint32_t isolation_scope(const struct isolation *isolation, const struct fault *fault);

/* Whether a restart of the level's resource leaves these bits as they are. */
bool isolation_keeps(const struct isolation *isolation, uint32_t level, struct bit_range bits);

#endif
