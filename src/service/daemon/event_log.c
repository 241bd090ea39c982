#include "service/daemon/event_log.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/os/wall_clock.h"
#include "platform/yaml/name_list.h"

enum {
    SCAN_HISTORY = 8192,
    NOTABLE_HISTORY = 256,
    HEX_DIGITS = 16,
};

static const struct {
    const char *name;
    const char *value_name;
} kind_table[EVENT_KIND_COUNT] = {
    [EVENT_CYCLE_START] = {"cycle_start", "program_time_ns"},
    [EVENT_CYCLE_END] = {"cycle_end", "duration_ns"},
    [EVENT_TASK_START] = {"task_start", "lateness_ns"},
    [EVENT_TASK_END] = {"task_end", "duration_ns"},
    [EVENT_OVERRUN] = {"overrun", "skipped_slots"},
    [EVENT_FAULT] = {"fault", NULL},
    [EVENT_BREAKPOINT] = {"breakpoint", NULL},
    [EVENT_DRIVER] = {"driver", NULL},
    [EVENT_STATE] = {"state", NULL},
    [EVENT_RELOAD] = {"reload", NULL},
    [EVENT_WRITE] = {"write", NULL},
    [EVENT_FORCE] = {"force", NULL},
};

static const struct {
    const char *name;
    uint32_t kinds;
} groups[] = {
    {"cycle", 1 << EVENT_CYCLE_START | 1 << EVENT_CYCLE_END},
    {"task", 1 << EVENT_TASK_START | 1 << EVENT_TASK_END},
    {"notable", EVENT_NOTABLE_KINDS},
    {"all", EVENT_ALL_KINDS},
};

struct entry {
    struct event event;
    uint64_t ordinal; /* in its kind, counting the lost */
    uint64_t arrival; /* among all kinds */
};

/* It holds the entries from `oldest` up to `end`. */
struct history {
    struct entry *entries; /* NULL until the first */
    uint32_t capacity;
    uint64_t oldest;
    uint64_t end;
    uint64_t total; /* the next ordinal */
};

struct event_log {
    uint64_t run;
    uint64_t arrivals;
    struct history histories[EVENT_KIND_COUNT];
};

static bool includes(uint32_t kinds, enum event_kind kind)
{
    return (kinds >> kind & 1) != 0;
}

static struct entry *entry_at(const struct history *history, uint64_t index)
{
    return &history->entries[index % history->capacity];
}

struct event_log *event_log_create(void)
{
    struct event_log *log = calloc(1, sizeof *log);
    if (!log)
        return NULL;
    log->run = (uint64_t)wall_clock_now();
    for (enum event_kind kind = 0; kind < EVENT_KIND_COUNT; kind++)
        log->histories[kind].capacity =
            includes(EVENT_SCAN_KINDS, kind) ? SCAN_HISTORY : NOTABLE_HISTORY;
    return log;
}

void event_log_destroy(struct event_log *log)
{
    for (enum event_kind kind = 0; log && kind < EVENT_KIND_COUNT; kind++) {
        const struct history *history = &log->histories[kind];
        for (uint64_t i = history->oldest; i < history->end; i++)
            json_decref(entry_at(history, i)->event.details);
        free(history->entries);
    }
    free(log);
}

void event_log_add(struct event_log *log, enum event_kind kind, struct event event)
{
    struct history *history = &log->histories[kind];
    const uint64_t ordinal = history->total++;
    if (!history->entries)
        history->entries = calloc(history->capacity, sizeof *history->entries);
    if (!history->entries || !event.details) {
        json_decref(event.details);
        return;
    }
    if (history->end - history->oldest == history->capacity)
        json_decref(entry_at(history, history->oldest++)->event.details);
    *entry_at(history, history->end++) = (struct entry){event, ordinal, log->arrivals++};
}

void event_log_lose(struct event_log *log, enum event_kind kind, uint64_t count)
{
    log->histories[kind].total += count;
}

struct event_cursor event_log_tail(const struct event_log *log, uint32_t kinds, uint32_t count)
{
    struct event_cursor cursor;
    uint64_t ends[EVENT_KIND_COUNT];
    for (enum event_kind kind = 0; kind < EVENT_KIND_COUNT; kind++) {
        cursor.passed[kind] = log->histories[kind].total;
        ends[kind] = log->histories[kind].end;
    }
    for (; count > 0; count--) {
        const struct entry *newest = NULL;
        enum event_kind newest_kind = 0;
        for (enum event_kind kind = 0; kind < EVENT_KIND_COUNT; kind++) {
            const struct history *history = &log->histories[kind];
            if (!includes(kinds, kind) || ends[kind] == history->oldest)
                continue;
            const struct entry *entry = entry_at(history, ends[kind] - 1);
            if (!newest || entry->arrival > newest->arrival) {
                newest = entry;
                newest_kind = kind;
            }
        }
        if (!newest)
            break;
        cursor.passed[newest_kind] = newest->ordinal;
        ends[newest_kind]--;
    }
    return cursor;
}

uint64_t event_log_backlog(const struct event_log *log, uint32_t kinds,
                           const struct event_cursor *cursor)
{
    uint64_t count = 0;
    for (enum event_kind kind = 0; kind < EVENT_KIND_COUNT; kind++)
        if (includes(kinds, kind))
            count += log->histories[kind].total - cursor->passed[kind];
    return count;
}

/* The first entry whose ordinal is no less; or NULL. */
static const struct entry *find_entry(const struct history *history, uint64_t ordinal)
{
    uint64_t low = history->oldest;
    for (uint64_t high = history->end; low < high;) {
        const uint64_t middle = low + (high - low) / 2;
        if (entry_at(history, middle)->ordinal < ordinal)
            low = middle + 1;
        else
            high = middle;
    }
    return low < history->end ? entry_at(history, low) : NULL;
}

static json_t *event_json(enum event_kind kind, const struct event *event)
{
    json_t *object =
        json_pack("{s:s, s:s, s:I}", "kind", kind_table[kind].name, "time",
                  wall_clock_stamp(event->wall_ns).text, "time_ns", (json_int_t)event->time_ns);
    int failed = json_object_update_missing(object, event->details);
    const char *value_name = kind_table[kind].value_name;
    if (value_name) {
        failed |= json_object_set_new(object, "scan", json_integer((json_int_t)event->scan));
        failed |= json_object_set_new(object, value_name,
                                      event->value < 0 ? json_null() : json_integer(event->value));
    }
    if (event->trapped)
        failed |= json_object_set_new(object, "trapped", json_true());
    if (!failed)
        return object;
    json_decref(object);
    return NULL;
}

static bool skip_to(json_t *list, enum event_kind kind, uint64_t ordinal,
                    struct event_cursor *cursor)
{
    const json_int_t lost = (json_int_t)(ordinal - cursor->passed[kind]);
    cursor->passed[kind] = ordinal;
    return lost == 0 ||
           json_array_append_new(list, json_pack("{s:s, s:s, s:I}", "kind", "lost", "of",
                                                 kind_table[kind].name, "count", lost)) == 0;
}

json_t *event_log_read(const struct event_log *log, uint32_t kinds, uint32_t limit,
                       struct event_cursor *cursor)
{
    const struct entry *heads[EVENT_KIND_COUNT] = {0};
    for (enum event_kind kind = 0; kind < EVENT_KIND_COUNT; kind++)
        if (includes(kinds, kind))
            heads[kind] = find_entry(&log->histories[kind], cursor->passed[kind]);
    json_t *list = json_array();
    bool is_whole = true;
    for (; is_whole && limit > 0; limit--) {
        enum event_kind next = 0;
        for (enum event_kind kind = 1; kind < EVENT_KIND_COUNT; kind++)
            if (heads[kind] && (!heads[next] || heads[kind]->arrival < heads[next]->arrival))
                next = kind;
        if (!heads[next])
            break;
        is_whole = skip_to(list, next, heads[next]->ordinal, cursor) &&
                   json_array_append_new(list, event_json(next, &heads[next]->event)) == 0;
        heads[next] = find_entry(&log->histories[next], ++cursor->passed[next]);
    }
    for (enum event_kind kind = 0; is_whole && kind < EVENT_KIND_COUNT; kind++)
        if (includes(kinds, kind) && !heads[kind])
            is_whole = skip_to(list, kind, log->histories[kind].total, cursor);
    if (is_whole)
        return list;
    json_decref(list);
    return NULL;
}

bool event_log_add_kinds(uint32_t *kinds, const char *name, struct error *error)
{
    struct name_choices choices = {.suggestion.wanted = name};
    uint32_t named = 0;
    for (enum event_kind kind = 0; kind < EVENT_KIND_COUNT; kind++) {
        name_choices_add(&choices, kind_table[kind].name);
        named |= strcmp(kind_table[kind].name, name) == 0 ? 1U << kind : 0;
    }
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        name_choices_add(&choices, groups[i].name);
        named |= strcmp(groups[i].name, name) == 0 ? groups[i].kinds : 0;
    }
    *kinds |= named;
    return named != 0 || error_set(error, NULL, "unknown kind '%.64s'; %s", name,
                                   name_choices_advise(&choices, "kinds"));
}

json_t *event_log_write_cursor(const struct event_log *log, const struct event_cursor *cursor)
{
    char text[(EVENT_KIND_COUNT + 1) * (HEX_DIGITS + 1)];
    size_t length = (size_t)snprintf(text, sizeof text, "%" PRIx64, log->run);
    for (enum event_kind kind = 0; kind < EVENT_KIND_COUNT; kind++)
        length += (size_t)snprintf(text + length, sizeof text - length, "-%" PRIx64,
                                   cursor->passed[kind]);
    return json_string(text);
}

static bool read_number(const char **text, char ending, uint64_t *number)
{
    const size_t digits = strspn(*text, "0123456789abcdef");
    if (digits == 0 || digits > HEX_DIGITS || (*text)[digits] != ending)
        return false;
    *number = strtoull(*text, NULL, 16);
    *text += digits + 1;
    return true;
}

bool event_log_read_cursor(const struct event_log *log, const char *text,
                           struct event_cursor *cursor, bool *is_foreign)
{
    uint64_t run = 0;
    if (!read_number(&text, '-', &run))
        return false;
    *is_foreign = run != log->run;
    *cursor = (struct event_cursor){0};
    for (enum event_kind kind = 0; !*is_foreign && kind < EVENT_KIND_COUNT; kind++)
        if (!read_number(&text, kind + 1 < EVENT_KIND_COUNT ? '-' : '\0', &cursor->passed[kind]) ||
            cursor->passed[kind] > log->histories[kind].total)
            return false;
    return true;
}
