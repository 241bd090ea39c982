/* The analysis before code is emitted. It finds what GCC cannot see, because all variables lie in
 * one flat memory.
 *
 * A scalar that a loop cannot write under any other name is *cached*: the loop reads it from a
 * local variable, and writes it to both the local and memory. If the loop cannot read it under
 * another name either, it is *deferred*: it is stored to memory only when the loop is left,
 * including by a trap.
 *
 * A loop or function that provably ends soon is *free*: it does not check the fuel. */
#ifndef PLCVM_TRANSLATOR_PLAN_H
#define PLCVM_TRANSLATOR_PLAN_H

#include "engines/interpreter/effects.h"

enum {
    PLAN_MOST_CACHED = 24,
    PLAN_MOST_UNITS = 8,
    PLAN_FREE_WORK = 200000, /* in units of fuel */
};

struct loop_plan {
    uint32_t head;
    uint32_t last; /* its last backward jump */
    struct loop_plan *parent;
    uint32_t back_jump_count;
    bool is_jumped_into; /* at its head, from outside */
    bool is_free;
    bool holds_costly;                       /* it contains a loop or call that is not free */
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
    uint64_t work;          /* summed over all iterations of the free loops around it */
    uint64_t work_before;
    uint64_t charge;         /* the fuel charged before it runs; 0 except in long code */
    uint64_t charged_before; /* the sum of the earlier payments */
    uint32_t piece_end;      /* set at the start of a piece, which may be the whole function */
    uint32_t first_jumper;   /* in pieces: the first instruction that jumps here, plus 1; or 0 */
    uint32_t unit;           /* the unit of its piece */
};

struct function_plan {
    const struct function *function;
    const struct instruction *code;
    bool is_entry;
    bool is_needed;
    bool has_one_owner;      /* in every call, pointers may reach the same memory */
    struct memory_range own; /* if so, what they may reach besides shared memory */
    struct step_plan *steps;
    struct effects *effects;

    bool is_free;
    bool may_fail;
    uint64_t work;

    bool is_in_pieces;
    bool is_copied; /* every unit that calls it has a private copy */
    bool is_placed;
    uint64_t weight;
    uint32_t unit;          /* the unit that defines it, unless it is copied */
    uint32_t calling_units; /* a bit for each */
};

struct native_plan {
    const struct program *program;
    struct function_plan *functions;
    uint32_t instruction_count; /* of the functions that are needed */
    uint32_t longest_piece;
    uint32_t unit_count;
    struct arena arena;
};

/* `plan` must start with only its program set, and the caller must free its arena. Returns false
 * when memory has run out. */
bool plan_make(struct native_plan *plan);

/* plan_caches.c */
/* Returns how many instructions of the loop write exactly this scalar, or PROGRAM_NONE if any other
 * may overlap it. */
uint32_t plan_count_writes(const struct function_plan *function, const struct loop_plan *loop,
                           struct operand variable);
void plan_choose_cached(const struct function_plan *function, struct loop_plan *loop);

void plan_choose_deferred(const struct function_plan *function, struct loop_plan *loop);

/* Returns the loop that caches the operand, which is this one or one around it, or else NULL.
 * `index` receives the operand's position in that loop's `cached`. */
const struct loop_plan *plan_find_cached(const struct loop_plan *loop, struct operand operand,
                                         uint32_t *index);
bool plan_same_variable(struct operand a, struct operand b);

/* plan_pieces.c. Returns false when memory has run out. */
bool plan_find_pieces(struct native_plan *plan, struct function_plan *function);

/* plan_units.c. Call this after plan_make, and again to choose another number of units. */
void plan_share_out(struct native_plan *plan, uint32_t most_units);

/* plan_loops.c */
bool plan_find_loops(struct native_plan *plan, struct function_plan *function);
void plan_estimate_work(const struct native_plan *plan, struct function_plan *function);

#endif
