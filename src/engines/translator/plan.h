/* What GCC cannot see in one flat memory, worked out beforehand.
 *
 * Inside a loop, a scalar that nothing else there can write is *cached*: it is read from a local
 * variable, and written to both. If nothing else there can read it either, it is *deferred*: it
 * reaches memory only on the ways out of the loop, a trap included.
 * Work that provably ends soon is *free*: it needs no look at the fuel. */
#ifndef PLCVM_TRANSLATOR_PLAN_H
#define PLCVM_TRANSLATOR_PLAN_H

#include "engines/interpreter/effects.h"

enum {
    PLAN_MOST_CACHED = 24,
    PLAN_FREE_WORK = 200000, /* in units of fuel */
};

struct loop_plan {
    uint32_t head;
    uint32_t last; /* its last jump back */
    struct loop_plan *parent;
    uint32_t back_jump_count;
    bool is_jumped_into; /* at its head, from outside */
    bool is_free;
    bool holds_costly;                       /* a loop or call that is not free */
    struct operand cached[PLAN_MOST_CACHED]; /* besides those of the loops around it */
    bool is_deferred[PLAN_MOST_CACHED];
    uint32_t cached_count;
};

static inline bool plan_loop_holds(const struct loop_plan *loop, uint32_t at)
{
    return !loop || (at >= loop->head && at <= loop->last);
}

struct step_plan {
    bool is_target;
    struct loop_plan *loop; /* the innermost that holds it, or NULL */
    uint64_t work;          /* over all turns of the free loops around it */
    uint64_t work_before;
    uint64_t payment;     /* the fuel that is spent before it runs, in long code; mostly 0 */
    uint64_t paid_before; /* the sum of the earlier payments */
};

struct function_plan {
    const struct function *function;
    const struct instruction *code;
    bool is_entry;
    bool is_needed;
    struct step_plan *steps;
    struct effects *effects;

    bool is_free;
    bool may_fail;
    uint64_t work;
};

struct native_plan {
    const struct program *program;
    struct function_plan *functions;
    struct arena arena;
};

/* `plan` starts with only its program set; its arena is to be freed. False without memory. */
bool plan_make(struct native_plan *plan);

/* plan_caches.c */
/* How often the loop writes just this scalar, or PROGRAM_NONE if anything else there may. */
uint32_t plan_count_writes(const struct function_plan *function, const struct loop_plan *loop,
                           struct operand variable);
void plan_choose_cached(const struct function_plan *function, struct loop_plan *loop);

void plan_choose_deferred(const struct function_plan *function, struct loop_plan *loop);

/* The loop, this one or one around it, that caches the operand; `index` is its place there. */
const struct loop_plan *plan_find_cached(const struct loop_plan *loop, struct operand operand,
                                         uint32_t *index);
bool plan_same_variable(struct operand a, struct operand b);

/* plan_loops.c */
bool plan_find_loops(struct native_plan *plan, struct function_plan *function);
void plan_weigh(const struct native_plan *plan, struct function_plan *function);

#endif
