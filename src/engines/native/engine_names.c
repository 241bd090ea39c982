/* Apart from native_job.c, since a build without native code has --engine too. */
#include <stddef.h>

#include "engines/native/native_job.h"

const char *const engine_names[] = {"auto", "interpreter", "native", NULL};
