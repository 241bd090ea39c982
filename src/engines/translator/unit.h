/* Hands one unit of a program to libgccjit. plan_units.c explains units. */
#ifndef PLCVM_TRANSLATOR_UNIT_H
#define PLCVM_TRANSLATOR_UNIT_H

#include <libgccjit.h>

#include "engines/translator/plan.h"

/* Fills a new context with the unit's functions and the compiler's options. Returns false when
 * memory has run out. */
bool unit_emit(gcc_jit_context *jit, struct native_plan *plan, uint32_t unit);

#endif
