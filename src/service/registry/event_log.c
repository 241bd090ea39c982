#include "service/registry/event_log.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/os/monotonic_clock.h"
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
} probe_kinds[PROBE_KIND_COUNT] = {
    [PROBE_CYCLE_START] = {"cycle_start", "program_time_ns"},
    [PROBE_CYCLE_END] = {"cycle_end", "duration_ns"},
    [PROBE_TASK_START] = {"task_start", "lateness_ns"},
    [PROBE_TASK_END] = {"task_end", "duration_ns"},
    [PROBE_OVERRUN] = {"overrun", "skipped_slots"},
};

static const struct {
    const char *name;
    uint32_t kinds;
} groups[] = {
    {"cycle", 1 << PROBE_CYCLE_START | 1 << PROBE_CYCLE_END},
    {"task", 1 << PROBE_TASK_START | 1 << PROBE_TASK_END},
    {"notable", EVENT_NOTABLE_KINDS},
    {"all", EVENT_ALL_KINDS},
};

struct entry {
    struct event event;
    uint64_t ordinal; /* its number among the events of its kind, counting lost ones */
    uint64_t arrival; /* its number among the events of all kinds */
};

/* The ring of one kind. It holds the entries from `oldest` up to, but not including, `end`. */
struct history {
    const char *name;
    struct entry *entries; /* NULL until the first event */
    uint32_t capacity;
    uint64_t oldest;
    uint64_t end;
    uint64_t total; /* the next ordinal */
};

struct event_log {
    uint64_t run; /* tells this run of the daemon from earlier ones */
    uint64_t arrivals;
    void (*collect)(void *context);
    void *collect_context;
    uint32_t kind_count;
    struct history histories[EVENT_MAX_KINDS];
};

static bool includes(uint32_t kinds, uint32_t kind)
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
    for (uint32_t kind = 0; kind < PROBE_KIND_COUNT; kind++)
        event_log_register(log, probe_kinds[kind].name);
    return log;
}

uint32_t event_log_register(struct event_log *log, const char *name)
{
    for (uint32_t kind = 0; kind < log->kind_count; kind++)
        if (strcmp(log->histories[kind].name, name) == 0)
            return kind;
    assert(log->kind_count < EVENT_MAX_KINDS);
    const uint32_t kind = log->kind_count++;
    log->histories[kind].name = name;
    log->histories[kind].capacity =
        includes(EVENT_SCAN_KINDS, kind) ? SCAN_HISTORY : NOTABLE_HISTORY;
    return kind;
}

void event_log_set_collector(struct event_log *log, void (*collect)(void *context), void *context)
{
    log->collect = collect;
    log->collect_context = context;
}

void event_log_destroy(struct event_log *log)
{
    for (uint32_t kind = 0; log && kind < log->kind_count; kind++) {
        const struct history *history = &log->histories[kind];
        for (uint64_t i = history->oldest; i < history->end; i++)
            json_decref(entry_at(history, i)->event.details);
        free(history->entries);
    }
    free(log);
}

void event_log_add(struct event_log *log, uint32_t kind, struct event event)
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

void event_log_emit(struct event_log *log, uint32_t kind, json_t *details)
{
    if (log->collect)
        log->collect(log->collect_context);
    event_log_add(log, kind,
                  (struct event){
                      .time_ns = monotonic_now(), .wall_ns = wall_clock_now(), .details = details});
}

void event_log_lose(struct event_log *log, uint32_t kind, uint64_t count)
{
    log->histories[kind].total += count;
}

struct event_cursor event_log_tail(const struct event_log *log, uint32_t kinds, uint32_t count)
{
    struct event_cursor cursor = {0};
    uint64_t ends[EVENT_MAX_KINDS];
    for (uint32_t kind = 0; kind < log->kind_count; kind++) {
        cursor.passed[kind] = log->histories[kind].total;
        ends[kind] = log->histories[kind].end;
    }
    for (; count > 0; count--) {
        const struct entry *newest = NULL;
        uint32_t newest_kind = 0;
        for (uint32_t kind = 0; kind < log->kind_count; kind++) {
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
    for (uint32_t kind = 0; kind < log->kind_count; kind++)
        if (includes(kinds, kind))
            count += log->histories[kind].total - cursor->passed[kind];
    return count;
}

/* Returns the first entry that has this ordinal or a later one, or NULL. */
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

static json_t *event_json(const struct event_log *log, uint32_t kind, const struct event *event)
{
    json_t *object =
        json_pack("{s:s, s:s, s:I}", "kind", log->histories[kind].name, "time",
                  wall_clock_stamp(event->wall_ns).text, "time_ns", (json_int_t)event->time_ns);
    int failed = json_object_update_missing(object, event->details);
    const char *value_name = kind < PROBE_KIND_COUNT ? probe_kinds[kind].value_name : NULL;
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

/* Moves the cursor of a kind to that ordinal, and lists the events between as lost. */
static bool skip_to(const struct event_log *log, json_t *list, uint32_t kind, uint64_t ordinal,
                    struct event_cursor *cursor)
{
    const json_int_t lost = (json_int_t)(ordinal - cursor->passed[kind]);
    cursor->passed[kind] = ordinal;
    return lost == 0 ||
           json_array_append_new(list, json_pack("{s:s, s:s, s:I}", "kind", "lost", "of",
                                                 log->histories[kind].name, "count", lost)) == 0;
}

json_t *event_log_read(const struct event_log *log, uint32_t kinds, uint32_t limit,
                       struct event_cursor *cursor)
{
    const struct entry *heads[EVENT_MAX_KINDS] = {0};
    for (uint32_t kind = 0; kind < log->kind_count; kind++)
        if (includes(kinds, kind))
            heads[kind] = find_entry(&log->histories[kind], cursor->passed[kind]);
    json_t *list = json_array();
    bool is_whole = true;
    for (; is_whole && limit > 0; limit--) {
        uint32_t next = 0;
        for (uint32_t kind = 1; kind < log->kind_count; kind++)
            if (heads[kind] && (!heads[next] || heads[kind]->arrival < heads[next]->arrival))
                next = kind;
        if (!heads[next])
            break;
        is_whole = skip_to(log, list, next, heads[next]->ordinal, cursor) &&
                   json_array_append_new(list, event_json(log, next, &heads[next]->event)) == 0;
        heads[next] = find_entry(&log->histories[next], ++cursor->passed[next]);
    }
    for (uint32_t kind = 0; is_whole && kind < log->kind_count; kind++)
        if (includes(kinds, kind) && !heads[kind])
            is_whole = skip_to(log, list, kind, log->histories[kind].total, cursor);
    if (is_whole)
        return list;
    json_decref(list);
    return NULL;
}

bool event_log_add_kinds(const struct event_log *log, uint32_t *kinds, const char *name,
                         struct error *error)
{
    struct name_choices choices = {.suggestion.wanted = name};
    uint32_t named = 0;
    for (uint32_t kind = 0; kind < log->kind_count; kind++) {
        name_choices_add(&choices, log->histories[kind].name);
        named |= strcmp(log->histories[kind].name, name) == 0 ? 1U << kind : 0;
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
    char text[(EVENT_MAX_KINDS + 1) * (HEX_DIGITS + 1)];
    size_t length = (size_t)snprintf(text, sizeof text, "%" PRIx64, log->run);
    for (uint32_t kind = 0; kind < log->kind_count; kind++)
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
    for (uint32_t kind = 0; !*is_foreign && kind < log->kind_count; kind++)
        if (!read_number(&text, kind + 1 < log->kind_count ? '-' : '\0', &cursor->passed[kind]) ||
            cursor->passed[kind] > log->histories[kind].total)
            return false;
    return true;
}
