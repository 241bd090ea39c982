#include "core/runtime/recorder_slot.h"

#include <stdlib.h>

struct recorder_slot {
    struct attachment attachment; /* first, so that a pointer to it can be cast back */
    struct recorder *recorder;
    const struct application *application;
    struct track_set *track_set;
};

static struct track_set *track_set_of(const struct attachment *attachment)
{
    return attachment ? ((const struct recorder_slot *)attachment)->track_set : NULL;
}

struct track_set *recorder_slot_track_set(const struct application *application)
{
    return track_set_of(application->attachments[ATTACHMENT_RECORDER]);
}

/* A halted program has nothing to record until its start. */
static void take_over(struct attachment *attachment, struct attachment *previous)
{
    (void)previous;
    const struct recorder_slot *slot = (struct recorder_slot *)attachment;
    if (application_find_running(slot->application))
        track_set_begin(slot->track_set, SEGMENT_CHANGE);
}

static void follow(struct attachment *attachment, struct attachment *previous)
{
    recorder_retire(((struct recorder_slot *)attachment)->recorder, track_set_of(previous));
}

static void destroy(struct attachment *attachment)
{
    track_set_destroy(track_set_of(attachment));
    free(attachment);
}

bool recorder_slot_attach(struct recorder *recorder, struct application *application,
                          struct error *error)
{
    if (!recorder)
        return true;
    struct recorder_slot *slot = malloc(sizeof *slot);
    if (!slot)
        return error_out_of_memory(error);
    *slot = (struct recorder_slot){
        .attachment = {.take_over = take_over, .follow = follow, .destroy = destroy},
        .recorder = recorder,
        .application = application};
    application->attachments[ATTACHMENT_RECORDER] = &slot->attachment;
    if (!recorder_has_room(recorder, application->program))
        return true;
    slot->track_set = track_set_create(recorder, application->program, application->schedulers,
                                       application->exchange, error);
    return slot->track_set || error_locate(error, "cannot prepare the recorder");
}
