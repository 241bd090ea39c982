/* `watchdog.action: restart`: a warm restart a moment after a watchdog fault, a few times at most.
 * Past that limit the program stays faulted, so that it can be looked at and replaced. */
#ifndef PLCVM_DAEMON_AUTO_RESTART_H
#define PLCVM_DAEMON_AUTO_RESTART_H

#include "service/daemon/service.h"

struct auto_restart *auto_restart_create(struct service *service, struct error *error);

/* After the runtime has ended. */
void auto_restart_destroy(struct auto_restart *auto_restart);

void auto_restart_notice_fault(struct auto_restart *auto_restart, const struct fault *fault);

/* An operator's stop or restart takes the place of one that is due. */
void auto_restart_notice_request(struct auto_restart *auto_restart, const struct request *request);

#endif
