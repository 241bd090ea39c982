#ifndef PLCVM_OS_SHARED_OBJECT_H
#define PLCVM_OS_SHARED_OBJECT_H

#include "base/error.h"

/* Calls dlopen with RTLD_NOW, RTLD_LOCAL and `flags`. The error's kind tells a lack of memory or
 * descriptors from a bad file. */
void *shared_object_open(const char *path, int flags, struct error *error);

#endif
