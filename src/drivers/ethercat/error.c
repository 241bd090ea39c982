#include "drivers/ethercat/error.h"

#include <stdarg.h>
#include <stdio.h>

/* The message is formatted into a copy, so that the old message may be one of the arguments. */
void ec_error_format(struct ec_error *error, const char *format, ...)
{
    struct ec_error next;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(next.message, sizeof next.message, format, arguments);
    va_end(arguments);
    *error = next;
}
