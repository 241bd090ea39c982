/* Finds the settings of field I/O that can have no effect. */
#ifndef PLCVM_IO_UNUSED_SETTINGS_H
#define PLCVM_IO_UNUSED_SETTINGS_H

#include "core/io/io_host.h"
#include "platform/yaml/warning_sink.h"

/* The hub was made from `entries`, which may be NULL, and the program fits it. Fails only for lack
 * of memory. */
bool unused_settings_find(const struct io_host *io_host, const struct tree_node *entries,
                          const struct program *program, const struct warning_sink *sink,
                          struct error *error);

#endif
