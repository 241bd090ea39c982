/* The beginning and end of a compilation's state, for whole programs and watches alike. */
#ifndef PLCVM_COMPILER_LIFETIME_H
#define PLCVM_COMPILER_LIFETIME_H

#include "language/compiler/context.h"

/* The code goes into `program`, which stays the caller's. */
void compiler_open(struct compiler *compiler, struct diagnostics *diagnostics,
                   const struct compiler_options *options, struct program *program);

/* Frees all but the builder `code`, which the caller finishes. */
void compiler_close(struct compiler *compiler);

#endif
