/* The daemon's sequences. Its event loop is their reactor, and its pool does their file work. */
#ifndef PLCVM_DAEMON_SEQUENCES_H
#define PLCVM_DAEMON_SEQUENCES_H

#include "core/sequences/sequencer.h"
#include "service/daemon/service.h"

/* Sets service->sequence_host. */
bool sequences_create_host(struct service *service, struct error *error);

/* Part of service_create_application. */
bool sequences_attach(const struct service *service, struct application *application,
                      struct error *error);

/* For the first program, once there is a runtime. */
bool sequences_begin(const struct service *service, struct error *error);

/* Before a change is submitted. Decides whether the sequences carry on, and refuses to restart
 * running ones unless told to. */
bool sequences_admit_change(const struct service *service, const struct change *change,
                            bool restarts, struct error *error);

/* For a change that was admitted: "kept", "restarted", or NULL if none is to run. */
const char *sequences_fate(const struct change *change);

/* Of the running program, or NULL. */
struct sequencer *sequences_current(const struct service *service);

#endif
