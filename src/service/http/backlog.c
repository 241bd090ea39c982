#include "service/http/backlog.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct stream_frame *stream_frame_create(const char *event, const char *data, bool is_snapshot)
{
    const size_t size = strlen("event: \ndata: \n\n") + strlen(event) + strlen(data);
    struct stream_frame *frame = malloc(sizeof *frame + size + 1);
    if (!frame)
        return NULL;
    *frame = (struct stream_frame){
        .references = 1, .event = event, .is_snapshot = is_snapshot, .size = size};
    snprintf(frame->text, size + 1, "event: %s\ndata: %s\n\n", event, data);
    return frame;
}

void stream_frame_release(struct stream_frame *frame)
{
    if (--frame->references == 0)
        free(frame);
}

static void drop(struct backlog *backlog, uint32_t index)
{
    stream_frame_release(backlog->frames[index]);
    backlog->count--;
    for (uint32_t i = index; i < backlog->count; i++)
        backlog->frames[i] = backlog->frames[i + 1];
    if (index == 0)
        backlog->sent = 0;
}

bool backlog_add(struct backlog *backlog, struct stream_frame *frame)
{
    /* A snapshot takes the position of the one that it replaces. If it went to the end, frequent
     * snapshots could keep each other from ever being sent. */
    for (uint32_t i = backlog->sent > 0; frame->is_snapshot && i < backlog->count; i++) {
        if (strcmp(backlog->frames[i]->event, frame->event) == 0) {
            frame->references++;
            stream_frame_release(backlog->frames[i]);
            backlog->frames[i] = frame;
            return true;
        }
    }
    if (backlog->count == BACKLOG_MAX_FRAMES)
        return false;
    frame->references++;
    backlog->frames[backlog->count++] = frame;
    return true;
}

size_t backlog_take(struct backlog *backlog, char *buffer, size_t capacity)
{
    size_t taken = 0;
    while (backlog->count > 0 && taken < capacity) {
        const struct stream_frame *frame = backlog->frames[0];
        const size_t left = frame->size - backlog->sent;
        const size_t size = left < capacity - taken ? left : capacity - taken;
        memcpy(buffer + taken, frame->text + backlog->sent, size);
        taken += size;
        backlog->sent += size;
        if (size == left)
            drop(backlog, 0);
    }
    return taken;
}

void backlog_clear(struct backlog *backlog)
{
    for (uint32_t i = 0; i < backlog->count; i++)
        stream_frame_release(backlog->frames[i]);
    *backlog = (struct backlog){0};
}
