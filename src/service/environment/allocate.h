/* Allocation for the create functions of the daemon's features. */
#ifndef PLCVM_ENVIRONMENT_ALLOCATE_H
#define PLCVM_ENVIRONMENT_ALLOCATE_H

#include <stdlib.h>

#include "base/error.h"

/* Returns zeroed memory for free(), or sets the error and returns NULL. */
static inline void *allocate_zeroed(size_t size, struct error *error)
{
    void *memory = calloc(1, size);
    if (!memory)
        (void)error_out_of_memory(error);
    return memory;
}

#endif
