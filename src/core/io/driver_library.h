/* Finds and loads the shared object of a driver. */
#ifndef PLCVM_IO_DRIVER_LIBRARY_H
#define PLCVM_IO_DRIVER_LIBRARY_H

#include <plcvm/driver.h>

#include "base/error.h"

/* Loads `path` or, if that is NULL, the installed driver of that name. Returns NULL on failure. The
 * caller closes `*handle` after a failure too. */
const struct plcvm_driver *driver_library_open(const char *name, const char *path, void **handle,
                                               struct error *error);
void driver_library_close(void *handle);

#endif
