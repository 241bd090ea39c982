/* An application's ATTACHMENT_RECORDER. It owns the program's track set, and continues the
 * recording across an online change. The recorder itself is in core/recording. */
#ifndef PLCVM_RUNTIME_RECORDER_ATTACHMENT_H
#define PLCVM_RUNTIME_RECORDER_ATTACHMENT_H

#include "core/recording/recorder.h"
#include "core/runtime/application.h"

/* Does nothing if `recorder` is NULL. A program that is too large for the recorder gets no track
 * set, and runs unrecorded. */
bool recorder_attachment_add(struct recorder *recorder, struct application *application,
                             struct error *error);

/* Returns NULL if the application is not recorded. */
struct track_set *recorder_attachment_track_set(const struct application *application);

#endif
