/* Native code for a test's program, from the plcvm-jit of the same build. */
#ifndef PLCVM_TESTS_TRANSLATED_H
#define PLCVM_TESTS_TRANSLATED_H

#include "engines/native/native_module.h"
#include "model/program/program.h"

/* The caller frees the order's container. */
struct native_order translated_order(const struct program *program);
struct native_module *translated_module(const struct program *program);

#endif
