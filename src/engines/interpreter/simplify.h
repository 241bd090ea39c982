/* Rewrites a copy of a function's code for the interpreter: what was computed before is not
 * computed again, copies are read where they came from, and jumps go straight to their goal.
 * Every store and every trap stays, in its order. */
#ifndef PLCVM_INTERPRETER_SIMPLIFY_H
#define PLCVM_INTERPRETER_SIMPLIFY_H

#include "engines/interpreter/effects.h"

struct simplified {
    struct instruction *code;
    uint32_t *origins; /* where each instruction stood in the function */
    uint32_t count;
};

/* The result lives in the arena. False when memory has run out. */
bool simplify_function(const struct effects *effects, const struct function *function,
                       struct arena *arena, struct simplified *result);

#endif
