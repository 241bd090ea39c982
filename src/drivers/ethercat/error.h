/* The master never logs. It reports a failure by filling a struct ec_error. */
#ifndef PLCVM_DRIVERS_ETHERCAT_ERROR_H
#define PLCVM_DRIVERS_ETHERCAT_ERROR_H

#include "plcvm/driver.h"

struct ec_error {
    char message[400];
};

void ec_error_format(struct ec_error *error, const char *format, ...) PLCVM_PRINTF(2);

/* Yields false, so that a function can end with `return ec_fail(...)`. */
#define ec_fail(...) (ec_error_format(__VA_ARGS__), false)

#endif
