/* Finds the settings of field I/O that can have no effect. */
#ifndef PLCVM_IO_UNUSED_SETTINGS_H
#define PLCVM_IO_UNUSED_SETTINGS_H

#include "core/io/io_host.h"
#include "platform/yaml/warning_sink.h"

/* Sends a warning to the sink for each such setting. The host must have been made from `entries`,
 * which may be NULL, and the program must fit it. This fails only if memory runs out. */
bool unused_settings_find(const struct io_host *io_host, const struct tree_node *entries,
                          const struct program *program, const struct warning_sink *sink,
                          struct error *error);

#endif
