/* The daemon's flight recorder: when a recording is saved, and what status and journal say of it.
 *
 * A save first waits a moment for the resources to hash their memories. Then the reactor copies
 * what they have recorded, and a worker writes it. */
#ifndef PLCVM_DAEMON_FLIGHT_H
#define PLCVM_DAEMON_FLIGHT_H

#include "daemon/call.h"

/* Sets service->flight, before the first application. It is destroyed after the runtime. */
bool flight_create(struct service *service, struct error *error);
void flight_destroy(struct flight *flight);

/* Before the first start, if the state folder has no retained values for it. */
void flight_expect_fresh_start(struct flight *flight);

/* Once there is a runtime. */
void flight_begin(struct flight *flight);

/* Part of service_create_application. */
bool flight_attach(const struct service *service, struct application *application,
                   struct error *error);

/* Begins to save. Returns the path that the recording will have, or NULL if there will be none. */
const char *flight_notice_fault(struct flight *flight, const struct fault *fault);
/* The same for the last fault, unless writing it has failed. */
const char *flight_fault_recording(const struct flight *flight);

/* Before a request is served: a start or a change must not overtake a save. */
void flight_notice_request(struct flight *flight, const struct request *request);

/* At shutdown: completes the saves that have begun, if the disk answers in time. */
void flight_finish(struct flight *flight);

json_t *flight_json(const struct flight *flight);

void command_record(struct call *call, const json_t *request);

#endif
