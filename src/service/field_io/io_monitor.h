/* Starts and stops the drivers, and reports their health in the journal, the event log and
 * `status`. */
#ifndef PLCVM_FIELD_IO_IO_MONITOR_H
#define PLCVM_FIELD_IO_IO_MONITOR_H

#include "core/io/io_host.h"
#include "service/controller/controller.h"
#include "service/registry/event_log.h"
#include "service/registry/status_registry.h"

/* Creates the I/O host that the configuration describes, and checks it against the program. No
 * device is opened. */
struct io_host *io_monitor_load_host(const struct config *config, const struct program *program,
                                     struct error *error);

struct io_monitor;

struct io_monitor *io_monitor_create(const struct environment *environment,
                                     struct controller *controller, struct status_registry *status,
                                     struct event_log *events, struct io_host *io_host,
                                     struct error *error);
void io_monitor_destroy(struct io_monitor *monitor);

/* Starts the drivers, and waits a limited time for their first exchange. */
bool io_monitor_start(struct io_monitor *monitor, struct error *error);

/* Waits for the outputs to reach their safe state, and ends the drivers. Returns false if one of
 * them hangs. */
bool io_monitor_stop(struct io_monitor *monitor);

#endif
