/* What happens in a daemon, for `plcvmctl events`; docs/events.md lists the kinds. All but
 * events_attach is for the reactor. */
#ifndef PLCVM_DAEMON_EVENTS_H
#define PLCVM_DAEMON_EVENTS_H

#include "service/daemon/event_log.h"
#include "service/daemon/service.h"

struct events *events_create(struct service *service, struct error *error);

/* After the runtime has ended. Answers those who are waiting. */
void events_destroy(struct events *events);

/* Gives each of the application's resources a probe. */
bool events_attach(const struct service *service, struct application *application,
                   struct error *error);
struct probe *events_probe(const struct application *application, uint32_t resource);

/* Notes that something has just happened. Takes over `details`, an object whose members follow the
 * kind and time; NULL, for lack of memory, counts as a lost event. */
void events_emit(const struct service *service, enum event_kind kind, json_t *details);
void events_emit_fault(const struct service *service, const struct fault *fault, bool halts);

#endif
