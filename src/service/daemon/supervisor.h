/* The reactor's watch over the runtime. It collects served requests, journals what happens to the
 * program, and keeps systemd informed. The dispatch threads wake nobody, so it runs on timers. */
#ifndef PLCVM_DAEMON_SUPERVISOR_H
#define PLCVM_DAEMON_SUPERVISOR_H

#include "service/daemon/service.h"

struct supervisor *supervisor_create(struct service *service, struct error *error);
void supervisor_destroy(struct supervisor *supervisor);

/* As runtime_submit, and sees to it that `done` is called. */
bool supervisor_submit(struct supervisor *supervisor, struct request *request);

/* Journals a change of state, and updates systemd's status line. `cause` may be NULL. */
void supervisor_report_state(struct supervisor *supervisor, const char *cause);

/* After an online change, once the service has the new program. */
void supervisor_follow_change(struct supervisor *supervisor, const struct change *change);

/* The runtime's on_fault; the context is the service. */
void supervisor_report_fault(void *context, const struct fault *fault);

/* Whether the resource's thread has been inside one round for over a second. */
bool supervisor_is_stalled(const struct service *service, uint32_t resource);

#endif
