/* Compiles Structured Text to the program model. */
#ifndef PLCVM_COMPILER_COMPILER_H
#define PLCVM_COMPILER_COMPILER_H

#include "language/syntax/diagnostics.h"
#include "model/program/program.h"

struct compiler_options {
    /* Bits, bytes, words, double and long words each get an area of their own, as in OpenPLC. */
    bool separate_areas;
    /* Warns of each construct that lets the trace of sequences depend on how they are run. */
    bool explains_invariance;
};

/* Compiles the diagnostics' sources, to which it adds those of the library's blocks that they use.
 * Returns a verified program, or NULL after an error. */
struct program *compiler_compile(struct diagnostics *diagnostics,
                                 const struct compiler_options *options);

#endif
