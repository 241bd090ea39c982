/* Finds and loads the shared object of a driver. */
#ifndef PLCVM_IO_LIBRARY_H
#define PLCVM_IO_LIBRARY_H

#include <plcvm/driver.h>

#include "base/error.h"

/* Loads `path` or, if that is NULL, the driver of that name from beside the program. `*handle` is
 * to be closed after a failure too. */
const struct plcvm_driver *library_open(const char *name, const char *path, void **handle,
                                        struct error *error);
void library_close(void *handle);

#endif
