/* Optimises a copy of a function's code for the interpreter, by common subexpression elimination,
 * copy propagation and jump threading. Every store and every trap stays, in its original order. */
#ifndef PLCVM_INTERPRETER_SIMPLIFY_H
#define PLCVM_INTERPRETER_SIMPLIFY_H

#include "engines/interpreter/effects.h"

struct simplified {
    struct instruction *code;
    uint32_t *origins; /* where each instruction stood in the function */
    uint32_t count;
};

/* The result lives in the arena. Returns false when memory has run out. */
bool simplify_function(const struct effects *effects, const struct function *function,
                       struct arena *arena, struct simplified *result);

#endif
