/* Keeps the daemon's recorder, and saves a recording at a fault or on the `record` command.
 *
 * A save first waits a moment for the resources to hash their memories. Then the reactor copies
 * what they have recorded, and a worker writes it. */
#ifndef PLCVM_RECORDING_RECORDING_SAVER_H
#define PLCVM_RECORDING_RECORDING_SAVER_H

#include "service/controller/controller.h"
#include "service/registry/command_registry.h"
#include "service/registry/status_registry.h"

struct recording_saver;

struct recording_saver *recording_saver_create(const struct environment *environment,
                                               struct controller *controller,
                                               struct command_registry *commands,
                                               struct status_registry *status, struct error *error);

/* The runtime must have been destroyed. */
void recording_saver_destroy(struct recording_saver *saver);

/* Tells the recorder that the first start has no stored retained values, and so begins from the
 * program's initial values alone. */
void recording_saver_expect_fresh_start(struct recording_saver *saver);

/* At shutdown, completes the saves that have begun, if the disk answers in time. */
void recording_saver_finish(struct recording_saver *saver);

#endif
