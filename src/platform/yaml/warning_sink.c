#include "platform/yaml/warning_sink.h"

#include <stdarg.h>
#include <stdio.h>

enum {
    TEXT_SIZE = 512
};

void warning_sink_add(const struct warning_sink *sink, struct tree_place place, const char *format,
                      ...)
{
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    sink->take(sink->context, place, text);
}
