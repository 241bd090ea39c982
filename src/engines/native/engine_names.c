/* This is separate from native_job.c because the WebAssembly build has --engine but no native
 * code. */
#include <stddef.h>

#include "engines/native/native_job.h"

const char *const engine_names[] = {"auto", "interpreter", "native", NULL};
