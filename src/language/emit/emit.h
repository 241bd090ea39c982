/* The emitter: writes the program model for a program that was checked without an error.
 *
 * It applies no rule of the language, and fails only at a limit of size or for lack of memory. Both
 * functions then report that and return NULL. */
#ifndef PLCVM_EMIT_EMIT_H
#define PLCVM_EMIT_EMIT_H

#include "language/checked/checked_program.h"
#include "language/tree/diagnostics.h"

/* The program is not yet verified, and shares no memory with `checked`. */
struct program *emit_program(const struct checked_program *checked,
                             struct diagnostics *diagnostics);

/* Gives only code, constants and the size of the frame area. `results` gets an operand for each
 * routine, where that leaves its result. */
struct program *emit_watch(const struct checked_program *checked, struct operand *results,
                           struct diagnostics *diagnostics);

#endif
