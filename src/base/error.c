#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

const struct error error_no_memory = {.kind = ERROR_SHORTAGE, .message = "out of memory"};

void error_format(struct error *error, const char *code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    text_make_printable(error->message, strlen(error->message));
    error->code = code;
    error->kind = ERROR_GENERAL;
}

enum error_kind error_kind_of_errno(int cause)
{
    return cause == ENOMEM || cause == ENOBUFS || cause == EMFILE || cause == ENFILE
               ? ERROR_SHORTAGE
               : ERROR_GENERAL;
}

void error_from_errno(struct error *error, int cause)
{
    error_format(error, NULL, "%s", strerror(cause));
    error->kind = error_kind_of_errno(cause);
}

void error_format_errno(struct error *error, const char *code, int cause, const char *format, ...)
{
    char action[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(action, sizeof action, format, arguments);
    va_end(arguments);
    error_from_errno(error, cause);
    error_prefix(error, "%s", action);
    error->code = code;
}

void error_prefix(struct error *error, const char *format, ...)
{
    char place[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    const struct error cause = *error;
    error_format(error, cause.code, "%s: %s", place, cause.message);
    error->kind = cause.kind;
}

void error_append(struct error *error, const char *format, ...)
{
    const size_t length = strlen(error->message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message + length, sizeof error->message - length, format, arguments);
    va_end(arguments);
    text_make_printable(error->message, strlen(error->message));
}
