/* Warnings of code that is valid but unlikely to do what its author meant. */
#ifndef PLCVM_WARNINGS_WARNINGS_H
#define PLCVM_WARNINGS_WARNINGS_H

#include "language/checked/checked_program.h"
#include "language/tree/diagnostics.h"

/* The program must have been checked without an error. */
void warnings_find(const struct checked_program *program, struct diagnostics *diagnostics);

#endif
