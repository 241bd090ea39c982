/* Puts the program's starts, stops and faults into the journal and the event log. */
#ifndef PLCVM_CONTROLLER_STATE_LOG_H
#define PLCVM_CONTROLLER_STATE_LOG_H

#include "service/controller/controller.h"
#include "service/registry/event_log.h"

struct state_log;

/* A fault's journal entry names its recording, so the recording saver must be created before
 * this. */
struct state_log *state_log_create(const struct environment *environment,
                                   struct controller *controller, struct event_log *events,
                                   struct error *error);
void state_log_destroy(struct state_log *state_log);

/* Emits a `fault` event. `halts` is false for a trap that has ended only its sequence. */
void state_log_emit_fault(struct event_log *events, const struct program *program,
                          const struct fault *fault, bool halts);

#endif
