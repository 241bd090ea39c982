#include "core/runtime/recorder_attachment.h"

#include <stdlib.h>

struct recorder_attachment {
    struct attachment base; /* first, so that a pointer to it can be cast back */
    struct recorder *recorder;
    const struct application *application;
    struct track_set *track_set;
};

static struct track_set *track_set_of(const struct attachment *attachment)
{
    return attachment ? ((const struct recorder_attachment *)attachment)->track_set : NULL;
}

struct track_set *recorder_attachment_track_set(const struct application *application)
{
    return track_set_of(application->attachments[ATTACHMENT_RECORDER]);
}

/* A halted program has nothing to record until its start. */
static void take_over(struct attachment *attachment, struct attachment *previous)
{
    (void)previous;
    const struct recorder_attachment *recorded = (struct recorder_attachment *)attachment;
    if (application_find_running(recorded->application))
        track_set_begin(recorded->track_set, SEGMENT_CHANGE);
}

static void follow(struct attachment *attachment, struct attachment *previous)
{
    recorder_retire(((struct recorder_attachment *)attachment)->recorder, track_set_of(previous));
}

static void destroy(struct attachment *attachment)
{
    track_set_destroy(track_set_of(attachment));
    free(attachment);
}

bool recorder_attachment_add(struct recorder *recorder, struct application *application,
                             struct error *error)
{
    if (!recorder)
        return true;
    struct recorder_attachment *recorded = malloc(sizeof *recorded);
    if (!recorded)
        return error_out_of_memory(error);
    *recorded = (struct recorder_attachment){
        .base = {.take_over = take_over, .follow = follow, .destroy = destroy},
        .recorder = recorder,
        .application = application};
    application->attachments[ATTACHMENT_RECORDER] = &recorded->base;
    if (!recorder_has_room(recorder, application->program))
        return true;
    recorded->track_set = track_set_create(recorder, application->program, application->schedulers,
                                           application->exchange, error);
    return recorded->track_set || error_locate(error, "cannot prepare the recorder");
}
