/* Compiles a debugger's watch by the rules of a program's expressions. The debugger finds the
 * variables, and the compiler's own passes type and compute all that stands between them. */
#ifndef PLCVM_COMPILER_WATCH_CODE_H
#define PLCVM_COMPILER_WATCH_CODE_H

#include "language/check/check_watch.h"

/* Returns a program that has only constants, the size of its frame area, and a function for each
 * part; or NULL after an error. The parts have no calls, and no paths but the listed ones. */
struct program *watch_code_compile(const struct watch_source *source);

#endif
