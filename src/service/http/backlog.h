/* The queue of server-sent events that one stream has yet to send. Each event is encoded once, as a
 * frame that all streams share. Nothing here locks, so the caller must guard all frames and
 * backlogs with one lock. */
#ifndef PLCVM_HTTP_BACKLOG_H
#define PLCVM_HTTP_BACKLOG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    BACKLOG_MAX_FRAMES = 32
};

struct stream_frame {
    uint32_t references; /* its reference count */
    const char *event;   /* static */
    bool is_snapshot;    /* a newer frame of the same event supersedes it */
    size_t size;
    char text[];
};

/* A zeroed structure is empty. */
struct backlog {
    struct stream_frame *frames[BACKLOG_MAX_FRAMES];
    uint32_t count;
    size_t sent; /* how many bytes of the first frame have been sent */
};

/* `data` must be a single line. Returns NULL if memory runs out. */
struct stream_frame *stream_frame_create(const char *event, const char *data, bool is_snapshot);
void stream_frame_release(struct stream_frame *frame);

/* Queues a frame, or replaces an unsent snapshot that it supersedes. Returns false if the queue is
 * full. */
bool backlog_add(struct backlog *backlog, struct stream_frame *frame);

/* Moves up to `capacity` bytes into the buffer, and returns how many. */
size_t backlog_take(struct backlog *backlog, char *buffer, size_t capacity);
void backlog_clear(struct backlog *backlog);

#endif
