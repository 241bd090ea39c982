/* The `set` command, and the checked and journaled write that other commands share with it. */
#ifndef PLCVM_VARIABLES_VARIABLE_WRITER_H
#define PLCVM_VARIABLES_VARIABLE_WRITER_H

#include "core/io/io_host.h"
#include "service/controller/controller.h"
#include "service/registry/command_registry.h"
#include "service/registry/event_log.h"

struct variable_writer;

struct variable_writer *variable_writer_create(const struct environment *environment,
                                               struct controller *controller,
                                               struct command_registry *commands,
                                               struct event_log *events, struct io_host *io_host,
                                               struct error *error);

/* The runtime must have been destroyed. */
void variable_writer_destroy(struct variable_writer *writer);

/* Does what `set` does, and answers the call. It is for a command that has made checks of its
 * own. */
void variable_writer_write(const struct variable_writer *writer, struct call *call,
                           const char *name, const char *literal, bool is_dry_run);

/* Puts a write that has been made into the journal and the event log. `previous` is NULL if the
 * old value is not known. */
void variable_writer_log(const struct variable_writer *writer, const struct call *call,
                         const char *name, const char *value, const char *previous);

#endif
