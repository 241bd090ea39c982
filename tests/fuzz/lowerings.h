/* Checks the interpreter's optimisations against its plain lowering. */
#ifndef PLCVM_TESTS_FUZZ_LOWERINGS_H
#define PLCVM_TESTS_FUZZ_LOWERINGS_H

#include "model/program/program.h"

/* Runs each instance on both, and fails unless they leave the same memory and the same trap. */
void lowerings_compare(const struct program *program);

#endif
