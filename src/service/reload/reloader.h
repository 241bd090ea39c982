/* The `reload` command. A worker prepares the new program, and the runtime swaps it in. */
#ifndef PLCVM_RELOAD_RELOADER_H
#define PLCVM_RELOAD_RELOADER_H

#include "service/controller/controller.h"
#include "service/registry/command_registry.h"
#include "service/registry/event_log.h"
#include "service/supervision/realtime_rights.h"

struct reloader;

struct reloader *reloader_create(const struct environment *environment,
                                 struct controller *controller, struct command_registry *commands,
                                 struct event_log *events, struct realtime_rights *rights,
                                 struct error *error);

/* The workers must have finished their jobs, and the runtime must have been destroyed. This frees
 * the parts of the configuration that the last reload has put in. */
void reloader_destroy(struct reloader *reloader);

#endif
