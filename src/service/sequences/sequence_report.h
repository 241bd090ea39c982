/* The `sequences` command, and the metrics of sequences and channels. The reactor owns all that
 * they show, so both answer at once. */
#ifndef PLCVM_SEQUENCES_SEQUENCE_REPORT_H
#define PLCVM_SEQUENCES_SEQUENCE_REPORT_H

#include "service/controller/controller.h"
#include "service/registry/command_registry.h"
#include "service/registry/status_registry.h"

struct sequence_report;

struct sequence_report *sequence_report_create(const struct environment *environment,
                                               const struct controller *controller,
                                               struct command_registry *commands,
                                               struct status_registry *status, struct error *error);
void sequence_report_destroy(struct sequence_report *report);

#endif
