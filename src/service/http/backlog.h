/* The server-sent events that one stream has yet to send. A frame is encoded once and shared.
 * Nothing here locks: frames and backlogs need one lock between them. */
#ifndef PLCVM_HTTP_BACKLOG_H
#define PLCVM_HTTP_BACKLOG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    BACKLOG_MAX_FRAMES = 32
};

struct stream_frame {
    uint32_t holders;
    const char *event; /* static */
    bool is_snapshot;  /* a newer one of the same event makes it worthless */
    size_t size;
    char text[];
};

/* All zero is empty. */
struct backlog {
    struct stream_frame *frames[BACKLOG_MAX_FRAMES];
    uint32_t count;
    size_t sent; /* of the first */
};

/* `data` is one line. Returns NULL when memory has run out. */
struct stream_frame *stream_frame_create(const char *event, const char *data, bool is_snapshot);
void stream_frame_release(struct stream_frame *frame);

/* Drops an unsent snapshot that the frame outdates. False if there is no room. */
bool backlog_add(struct backlog *backlog, struct stream_frame *frame);

/* Moves up to `capacity` bytes out, and returns how many. */
size_t backlog_take(struct backlog *backlog, char *buffer, size_t capacity);
void backlog_clear(struct backlog *backlog);

#endif
