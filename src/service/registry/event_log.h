/* The newest events of each kind, and the cursors of their readers. docs/operating/events.md lists
 * the kinds.
 *
 * Every kind has a history of its own, so that a flood of one cannot push out another. A reader
 * holds only a cursor, and so costs nothing however far behind it is. */
#ifndef PLCVM_REGISTRY_EVENT_LOG_H
#define PLCVM_REGISTRY_EVENT_LOG_H

#include <jansson.h>

#include "base/error.h"
#include "core/scheduler/probe.h"

enum {
    EVENT_MAX_KINDS = 32
};

/* A kind is a small number. The first ones are the values of enum probe_kind, and the others come
 * from event_log_register. A set of kinds has a bit for each. */
#define EVENT_ALL_KINDS UINT32_MAX
#define EVENT_SCAN_KINDS ((UINT32_C(1) << PROBE_OVERRUN) - 1) /* these happen in every scan */
#define EVENT_NOTABLE_KINDS (EVENT_ALL_KINDS - EVENT_SCAN_KINDS)

struct event {
    int64_t time_ns; /* monotonic */
    int64_t wall_ns;
    json_t *details; /* an object, which many events may share */
    /* Only the events of a probe have these. */
    uint64_t scan;
    int64_t value;
    bool trapped;
};

/* For each kind, how many events a reader has passed. */
struct event_cursor {
    uint64_t passed[EVENT_MAX_KINDS];
};

struct event_log;

/* Returns NULL when memory has run out. */
struct event_log *event_log_create(void);
void event_log_destroy(struct event_log *log);

/* Returns the kind of that name, and adds it unless it exists. The name is static. All kinds must
 * be registered before the first cursor is given out, since a cursor has a number for each. */
uint32_t event_log_register(struct event_log *log, const char *name);

/* Sets the function that moves the scans' events into the log. event_log_emit calls it first, so
 * that the log stays in the order of time. */
void event_log_set_collector(struct event_log *log, void (*collect)(void *context), void *context);

/* Adds an event that has just happened. Takes over `details`, an object whose members follow the
 * kind and the time. If that is NULL for lack of memory, the event counts as lost. */
void event_log_emit(struct event_log *log, uint32_t kind, json_t *details);

/* Adds an event that has its own time, and takes over its details. An event that has none, or
 * finds no memory, counts as lost. */
void event_log_add(struct event_log *log, uint32_t kind, struct event event);

/* Counts events that happened but never reached the log. */
void event_log_lose(struct event_log *log, uint32_t kind, uint64_t count);

/* Returns the cursor that lies before the last `count` events of these kinds, and after all
 * others. */
struct event_cursor event_log_tail(const struct event_log *log, uint32_t kinds, uint32_t count);

/* Returns how many events of these kinds, kept or lost, lie ahead of the cursor. */
uint64_t event_log_backlog(const struct event_log *log, uint32_t kinds,
                           const struct event_cursor *cursor);

/* Returns up to `limit` events from the cursor on, and moves the cursor past them. A "lost" entry
 * stands for events that are gone. Returns NULL when memory has run out. */
json_t *event_log_read(const struct event_log *log, uint32_t kinds, uint32_t limit,
                       struct event_cursor *cursor);

/* Adds the kind, or the group of kinds, of that name to a set. */
bool event_log_add_kinds(const struct event_log *log, uint32_t *kinds, const char *name,
                         struct error *error);

/* These convert a cursor to and from the text that clients hold. A cursor from another run of the
 * daemon is read as the beginning of this run, and sets `is_foreign`. */
json_t *event_log_write_cursor(const struct event_log *log, const struct event_cursor *cursor);
bool event_log_read_cursor(const struct event_log *log, const char *text,
                           struct event_cursor *cursor, bool *is_foreign);

#endif
