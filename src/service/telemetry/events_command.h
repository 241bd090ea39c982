/* The `events` command, which reads the event log and can wait for new events. */
#ifndef PLCVM_TELEMETRY_EVENTS_COMMAND_H
#define PLCVM_TELEMETRY_EVENTS_COMMAND_H

#include "service/registry/command_registry.h"
#include "service/telemetry/scan_events.h"

struct events_command;

struct events_command *events_command_create(struct ev_loop *loop,
                                             struct command_registry *commands,
                                             struct event_log *log, struct scan_events *scan_events,
                                             struct error *error);

/* Answers the readers that are waiting. */
void events_command_destroy(struct events_command *events);

#endif
