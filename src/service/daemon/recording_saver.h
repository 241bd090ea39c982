/* The daemon's flight recorder: when a recording is saved, and what status and journal say of it.
 *
 * A save first waits a moment for the resources to hash their memories. Then the reactor copies
 * what they have recorded, and a worker writes it. */
#ifndef PLCVM_DAEMON_RECORDING_SAVER_H
#define PLCVM_DAEMON_RECORDING_SAVER_H

#include "service/daemon/call.h"

/* Sets service->flight, before the first application. It is destroyed after the runtime. */
bool recording_saver_create(struct service *service, struct error *error);
void recording_saver_destroy(struct recording_saver *recording_saver);

/* Before the first start, if the state folder has no retained values for it. */
void recording_saver_expect_fresh_start(struct recording_saver *recording_saver);

/* Once there is a runtime. */
void recording_saver_begin(struct recording_saver *recording_saver);

/* Part of service_create_application. */
bool recording_saver_attach(const struct service *service, struct application *application,
                            struct error *error);

/* Begins to save. Returns the path that the recording will have, or NULL if there will be none. */
const char *recording_saver_notice_fault(struct recording_saver *recording_saver,
                                         const struct fault *fault);
/* The same for the last fault, unless writing it has failed. */
const char *recording_saver_fault_recording(const struct recording_saver *recording_saver);

/* Before a request is served: a start or a change must not overtake a save. */
void recording_saver_notice_request(struct recording_saver *recording_saver,
                                    const struct request *request);

/* At shutdown: completes the saves that have begun, if the disk answers in time. */
void recording_saver_finish(struct recording_saver *recording_saver);

json_t *recording_saver_json(const struct recording_saver *recording_saver);

void command_record(struct call *call, const json_t *request);

#endif
