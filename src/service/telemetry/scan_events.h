/* Gives each resource of an application a probe, and moves the probes' events into the event
 * log. */
#ifndef PLCVM_TELEMETRY_SCAN_EVENTS_H
#define PLCVM_TELEMETRY_SCAN_EVENTS_H

#include "service/controller/controller.h"
#include "service/registry/event_log.h"

struct scan_events;

struct scan_events *scan_events_create(struct controller *controller, struct event_log *events,
                                       struct error *error);

/* The runtime must have been destroyed. */
void scan_events_destroy(struct scan_events *scan_events);

/* Moves the events that the probes hold into the log. Does nothing while there is no runtime. */
void scan_events_collect(struct scan_events *scan_events);

/* Says whether the events that happen in every scan are wanted. Returns whether they were
 * before. */
bool scan_events_enable(struct scan_events *scan_events, bool is_enabled);

struct probe *scan_events_probe(const struct application *application, uint32_t resource);

#endif
