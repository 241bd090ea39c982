#ifndef PLCVM_OS_SHARED_OBJECT_H
#define PLCVM_OS_SHARED_OBJECT_H

#include "base/error.h"

/* dlopen with RTLD_NOW, RTLD_LOCAL and these flags. */
void *shared_object_open(const char *path, int flags, struct error *error);

#endif
