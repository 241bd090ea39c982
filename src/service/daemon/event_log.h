/* The newest events of each kind, and readers' places among them.
 *
 * Every kind has a history of its own, so that a flood of one cannot push out another. A reader
 * holds only a cursor, and so costs nothing however far behind it is. */
#ifndef PLCVM_DAEMON_EVENT_LOG_H
#define PLCVM_DAEMON_EVENT_LOG_H

#include <jansson.h>

#include "core/scheduler/probe.h"

enum event_kind {
    EVENT_CYCLE_START = PROBE_CYCLE_START,
    EVENT_CYCLE_END = PROBE_CYCLE_END,
    EVENT_TASK_START = PROBE_TASK_START,
    EVENT_TASK_END = PROBE_TASK_END,
    EVENT_OVERRUN = PROBE_OVERRUN,
    EVENT_FAULT,
    EVENT_BREAKPOINT,
    EVENT_DRIVER,
    EVENT_STATE,
    EVENT_RELOAD,
    EVENT_WRITE,
    EVENT_FORCE,
    EVENT_KIND_COUNT
};

/* Sets of kinds have a bit for each. */
enum {
    EVENT_ALL_KINDS = (1 << EVENT_KIND_COUNT) - 1,
    EVENT_SCAN_KINDS = (1 << EVENT_OVERRUN) - 1,
    EVENT_NOTABLE_KINDS = EVENT_ALL_KINDS - EVENT_SCAN_KINDS,
};

struct event {
    int64_t time_ns; /* monotonic */
    int64_t wall_ns;
    json_t *details; /* an object, which many events may share */
    uint64_t scan;   /* these three are those of a probe's event */
    int64_t value;
    bool trapped;
};

/* For each kind, how many events lie behind the reader. */
struct event_cursor {
    uint64_t passed[EVENT_KIND_COUNT];
};

struct event_log;

struct event_log *event_log_create(void);
void event_log_destroy(struct event_log *log);

/* Takes over the details. An event that has none, or finds no memory, counts as lost. */
void event_log_add(struct event_log *log, enum event_kind kind, struct event event);
void event_log_lose(struct event_log *log, enum event_kind kind, uint64_t count);

/* The place before the last `count` events of these kinds, and after all others. */
struct event_cursor event_log_tail(const struct event_log *log, uint32_t kinds, uint32_t count);

/* How many events of these kinds, kept or lost, lie ahead of the cursor. */
uint64_t event_log_backlog(const struct event_log *log, uint32_t kinds,
                           const struct event_cursor *cursor);

/* Up to `limit` events from the cursor on, which moves past them, with a "lost" entry in place of
 * any that are gone. NULL when memory has run out. */
json_t *event_log_read(const struct event_log *log, uint32_t kinds, uint32_t limit,
                       struct event_cursor *cursor);

/* Adds a kind, or a group of them, to a set. */
bool event_log_add_kinds(uint32_t *kinds, const char *name, struct error *error);

/* A cursor as text. One from another run of the daemon is read as this run's beginning. */
json_t *event_log_write_cursor(const struct event_log *log, const struct event_cursor *cursor);
bool event_log_read_cursor(const struct event_log *log, const char *text,
                           struct event_cursor *cursor, bool *is_foreign);

#endif
