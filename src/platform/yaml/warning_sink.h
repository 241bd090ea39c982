/* A callback that receives the warnings about a configuration. */
#ifndef PLCVM_YAML_WARNING_SINK_H
#define PLCVM_YAML_WARNING_SINK_H

#include "platform/yaml/yaml_tree.h"

struct warning_sink {
    void (*take)(void *context, struct tree_place place, const char *text);
    void *context;
};

void warning_sink_add(const struct warning_sink *sink, struct tree_place place, const char *format,
                      ...) PRINTF_LIKE(3);

#endif
