/* An application's ATTACHMENT_RECORDER: its reel, which takes over from the last program's. */
#ifndef PLCVM_RUNTIME_RECORDER_SLOT_H
#define PLCVM_RUNTIME_RECORDER_SLOT_H

#include "core/recording/recorder.h"
#include "core/runtime/application.h"

/* Does nothing without a recorder. A program that is too large for it gets no reel. */
bool recorder_slot_attach(struct recorder *recorder, struct application *application,
                          struct error *error);

/* Or NULL. */
struct track_set *recorder_slot_track_set(const struct application *application);

#endif
