/* The commands that read and write a debugged program's variables: debug.variables, debug.evaluate
 * and debug.set. */
#ifndef PLCVM_DEBUGGER_DEBUG_QUERIES_H
#define PLCVM_DEBUGGER_DEBUG_QUERIES_H

#include "service/debugger/debugger.h"
#include "service/variables/variable_writer.h"

struct debug_queries;

struct debug_queries *debug_queries_create(struct controller *controller,
                                           struct command_registry *commands,
                                           struct debugger *debugger,
                                           const struct variable_writer *writer,
                                           struct error *error);

/* The runtime must have been destroyed. */
void debug_queries_destroy(struct debug_queries *queries);

#endif
