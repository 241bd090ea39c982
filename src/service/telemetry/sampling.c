#include "service/telemetry/sampling.h"

#include <stdlib.h>
#include <string.h>

#include "model/symbols/value.h"
#include "platform/json/make.h"
#include "platform/json/member.h"
#include "platform/json/text.h"
#include "service/telemetry/scan_events.h"

enum {
    MAX_COLUMNS = 256,
    MAX_ROW_BYTES = 16 * 1024,
    RING_BYTES = 4 << 20,
    RING_ROWS = 16384,
    /* These two bound the time for which one reply holds the reactor. */
    REPLY_VALUES = 8192,
    REPLY_BYTES = 256 * 1024,
    MAX_EARLIER_REPLIES = 4,
};

/* The part of a trace that samples one program. An online change begins a new segment. */
struct segment {
    const struct program *program;
    struct probe *probe;
    struct sampler sampler;
    uint64_t expected; /* the ordinal that comes next if no sample is lost */
    uint32_t reply_rows;
    struct variable variables[MAX_COLUMNS]; /* one that the program lacks has no type */
    struct memory_range ranges[MAX_COLUMNS];
};

struct sampling {
    uint32_t slot;
    uint32_t resource;
    json_t *columns;
    struct segment *current;
    struct segment *next; /* during an online change */
    /* The unread rows of earlier programs, as the text of a JSON array without its closing bracket.
     * If the reader has died they stay for a minute, and parsed they would take many times the
     * memory. */
    VECTOR(char) earlier;
    uint32_t earlier_rows;
    uint64_t lost; /* rows, since the last one that was formatted */
};

struct choice {
    struct sampling *sampling;
    struct variable variables[MAX_COLUMNS];
    uint32_t count;
    uint32_t size;
    struct error *error;
};

static bool is_visible(const struct application *application, uint32_t resource,
                       const struct variable *variable)
{
    return variable->resource == resource ||
           exchange_covers(application->exchange, resource,
                           (struct memory_range){variable->offset, variable->type->size});
}

static const char *column_name(const struct sampling *sampling, size_t column)
{
    return json_member_string(json_array_get(sampling->columns, column), "name");
}

static void destroy_segment(struct segment *segment)
{
    if (segment)
        ring_free(&segment->sampler.samples);
    free(segment);
}

static struct segment *begin_segment(const struct sampling *sampling,
                                     const struct application *application)
{
    struct segment *segment = calloc(1, sizeof *segment);
    if (!segment)
        return NULL;
    segment->program = application->program;
    segment->probe = scan_events_probe(application, sampling->resource);
    segment->sampler.ranges = segment->ranges;
    const uint32_t count = (uint32_t)json_array_size(sampling->columns);
    uint32_t size = 0;
    for (uint32_t i = 0; i < count; i++) {
        struct variable variable;
        struct error ignored;
        if (!symbols_find(segment->program, column_name(sampling, i), &variable, NULL, &ignored) ||
            data_kind_is_aggregate(variable.type->kind) ||
            variable.type->size > MAX_ROW_BYTES - size ||
            !is_visible(application, sampling->resource, &variable))
            continue;
        segment->variables[i] = variable;
        segment->ranges[segment->sampler.range_count++] =
            (struct memory_range){variable.offset, variable.type->size};
        size += variable.type->size;
    }
    size += (uint32_t)sizeof(struct sample);
    uint32_t rows = RING_ROWS;
    while (rows * size > RING_BYTES)
        rows /= 2;
    const uint32_t by_values = REPLY_VALUES / (count + 3);
    segment->reply_rows = by_values < REPLY_BYTES / size ? by_values : REPLY_BYTES / size;
    if (!ring_init(&segment->sampler.samples, rows, size)) {
        destroy_segment(segment);
        return NULL;
    }
    probe_add_sampler(segment->probe, sampling->slot, &segment->sampler);
    return segment;
}

static bool add_column(void *context, const char *name, const struct variable *variable)
{
    struct choice *choice = context;
    if (choice->count == MAX_COLUMNS || variable->type->size > MAX_ROW_BYTES - choice->size)
        return error_set(choice->error, NULL,
                         "one trace holds at most %d values in %d KiB; name fewer", MAX_COLUMNS,
                         MAX_ROW_BYTES / 1024);
    choice->variables[choice->count++] = *variable;
    choice->size += variable->type->size;
    json_t *column = json_pack("{s:s, s:s}", "name", name, "type", variable->type->name);
    return json_array_append_new(choice->sampling->columns, column) == 0 ||
           error_out_of_memory(choice->error);
}

static bool choose_columns(struct choice *choice, const struct program *program,
                           const json_t *names)
{
    for (size_t i = 0; i < json_array_size(names); i++) {
        struct variable variable;
        char spelling[SYMBOLS_NAME_MAX];
        if (!symbols_find(program, json_string_value(json_array_get(names, i)), &variable, spelling,
                          choice->error))
            return false;
        const uint8_t skipped = variable.flags & VARIABLE_NOT_LISTED ? 0 : VARIABLE_NOT_LISTED;
        if (!symbols_walk_inside(program, spelling, &variable, skipped, add_column, choice))
            return false;
    }
    return choice->count > 0 || error_set(choice->error, NULL, "there is no value to trace");
}

/* Returns the first column that the resource cannot see, or the count of columns if it sees all. */
static uint32_t find_hidden(const struct choice *choice, const struct application *application,
                            uint32_t resource)
{
    uint32_t i = 0;
    while (i < choice->count && is_visible(application, resource, &choice->variables[i]))
        i++;
    return i;
}

/* A resource that has halted alone gives no rows. Returns a running one that shares all the columns
 * with it, if there is one. */
static uint32_t prefer_running(const struct choice *choice, const struct application *application,
                               uint32_t resource)
{
    const uint32_t halted = application->isolation.halted;
    for (uint32_t i = 0; halted >> resource & 1 && i < application->program->resources.count; i++)
        if (!(halted >> i & 1) && find_hidden(choice, application, i) == choice->count)
            return i;
    return resource;
}

static bool choose_resource(struct choice *choice, const struct application *application)
{
    struct sampling *sampling = choice->sampling;
    for (uint32_t i = 0; i < choice->count; i++) {
        sampling->resource = choice->variables[i].resource;
        if (find_hidden(choice, application, sampling->resource) == choice->count) {
            sampling->resource = prefer_running(choice, application, sampling->resource);
            return true;
        }
    }
    const uint32_t hidden = find_hidden(choice, application, sampling->resource);
    const struct resource *resources = application->program->resources.items;
    if (application->program->is_preemptive)
        return error_set(choice->error, NULL,
                         "%s and %s belong to tasks that run on different threads; a row is one "
                         "thread's scan, so trace them apart",
                         column_name(sampling, hidden), column_name(sampling, choice->count - 1));
    return error_set(choice->error, NULL,
                     "%s belongs to resource %s and %s to %s; a row is one resource's scan, so "
                     "trace them apart",
                     column_name(sampling, hidden),
                     resources[choice->variables[hidden].resource].name,
                     column_name(sampling, choice->count - 1), resources[sampling->resource].name);
}

struct sampling *sampling_create(const struct application *application, uint32_t slot,
                                 const json_t *names, struct error *error)
{
    struct sampling *sampling = malloc(sizeof *sampling);
    if (!sampling) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *sampling = (struct sampling){.slot = slot, .columns = json_array()};
    struct choice choice = {.sampling = sampling, .error = error};
    if (choose_columns(&choice, application->program, names) &&
        choose_resource(&choice, application)) {
        sampling->current = begin_segment(sampling, application);
        if (sampling->current)
            return sampling;
        (void)error_out_of_memory(error);
    }
    sampling_destroy(sampling);
    return NULL;
}

bool sampling_stop(struct sampling *sampling)
{
    probe_remove_sampler(sampling->current->probe, sampling->slot);
    return !probe_is_sampling(sampling->current->probe);
}

void sampling_destroy(struct sampling *sampling)
{
    if (!sampling)
        return;
    destroy_segment(sampling->current);
    destroy_segment(sampling->next);
    json_decref(sampling->columns);
    free(sampling->earlier.items);
    free(sampling);
}

json_t *sampling_describe(const struct sampling *sampling)
{
    return json_pack("{s:s, s:O}", "resource",
                     sampling->current->program->resources.items[sampling->resource].name,
                     "columns", sampling->columns);
}

static json_t *values_json(const struct sampling *sampling, const uint8_t *bytes)
{
    const struct segment *segment = sampling->current;
    json_t *values = json_array();
    for (size_t i = 0; values && i < json_array_size(sampling->columns); i++) {
        const struct variable *variable = &segment->variables[i];
        json_t *value = json_null();
        if (variable->type) {
            char *text = value_format(segment->program, variable, bytes, VALUE_LITERAL);
            value = json_string(text);
            free(text);
            bytes += variable->type->size;
        }
        values = json_make_append(values, value);
    }
    return values;
}

static void count_losses_before(struct sampling *sampling, uint64_t ordinal)
{
    if (ordinal <= sampling->current->expected)
        return;
    sampling->lost += ordinal - sampling->current->expected;
    sampling->current->expected = ordinal;
}

/* Returns false if the ring is empty. Otherwise sets `row`, to NULL if memory has run out. */
static bool pop_row(struct sampling *sampling, json_t **row)
{
    struct segment *segment = sampling->current;
    const uint64_t offered = atomic_load(&segment->sampler.offered);
    const struct sample *sample = ring_peek(&segment->sampler.samples);
    count_losses_before(sampling, sample ? sample->ordinal : offered);
    if (!sample)
        return false;
    segment->expected++;
    *row = json_pack("{s:I, s:I, s:I, s:o}",                              //
                     "scan", (json_int_t)sample->scan,                    //
                     "program_time_ns", (json_int_t)sample->program_time, //
                     "lost", (json_int_t)sampling->lost,                  //
                     "values", values_json(sampling, sample->bytes));
    ring_pop(&segment->sampler.samples);
    return true;
}

/* Fills `rows` up to `limit`, and returns whether the ring is empty. A row for which there is no
 * memory is lost like any other. */
static bool format_rows(struct sampling *sampling, json_t *rows, size_t limit)
{
    for (size_t count = json_array_size(rows); count < limit; count++) {
        json_t *row;
        if (!pop_row(sampling, &row))
            return true;
        sampling->lost = json_array_append_new(rows, row) == 0 ? 0 : sampling->lost + 1;
    }
    return false;
}

static bool keep_earlier_row(struct sampling *sampling, const json_t *row)
{
    char *text = json_text_format(row, JSON_COMPACT);
    const size_t length = text ? strlen(text) : 0;
    /* The two more bytes are for the comma or bracket before the row, and the closing bracket. */
    const bool has_room = text && vector_reserve(&sampling->earlier, length + 2);
    if (has_room) {
        sampling->earlier.items[sampling->earlier.count++] = sampling->earlier_rows++ ? ',' : '[';
        memcpy(sampling->earlier.items + sampling->earlier.count, text, length);
        sampling->earlier.count += (uint32_t)length;
    }
    free(text);
    return has_room;
}

static void keep_earlier_rows(struct sampling *sampling)
{
    const uint32_t limit = MAX_EARLIER_REPLIES * sampling->current->reply_rows;
    json_t *row;
    for (uint32_t count = sampling->earlier_rows; count < limit && pop_row(sampling, &row);
         count++) {
        sampling->lost = keep_earlier_row(sampling, row) ? 0 : sampling->lost + 1;
        json_decref(row);
    }
}

static json_t *take_earlier_rows(struct sampling *sampling)
{
    if (sampling->earlier_rows == 0)
        return json_array();
    sampling->earlier.items[sampling->earlier.count] = ']';
    json_error_t problem;
    json_t *rows = json_text_parse(sampling->earlier.items, sampling->earlier.count + 1, &problem);
    if (rows)
        sampling->earlier.count = sampling->earlier_rows = 0;
    return rows;
}

json_t *sampling_take(struct sampling *sampling, bool is_last)
{
    json_t *rows = take_earlier_rows(sampling);
    if (!rows)
        return NULL;
    bool is_empty = format_rows(sampling, rows, sampling->current->reply_rows);
    if (is_last && !is_empty) {
        count_losses_before(sampling, atomic_load(&sampling->current->sampler.offered));
        is_empty = true;
    }
    return json_pack("{s:o, s:I, s:b}", "rows", rows, "lost",
                     (json_int_t)(is_empty ? sampling->lost : 0), "more", !is_empty);
}

bool sampling_prepare_change(struct sampling *sampling, const struct application *next)
{
    sampling->next = begin_segment(sampling, next);
    return sampling->next != NULL;
}

void sampling_end_change(struct sampling *sampling, bool is_made)
{
    if (sampling->next && is_made) {
        struct segment *old = sampling->current;
        keep_earlier_rows(sampling);
        count_losses_before(sampling, atomic_load(&old->sampler.offered));
        sampling->current = sampling->next;
        destroy_segment(old);
    } else {
        destroy_segment(sampling->next);
    }
    sampling->next = NULL;
}
