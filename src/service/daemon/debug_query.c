/* debug.variables, debug.evaluate and debug.set.
 *
 * Only a dispatch thread may touch memory, and what is needed of it can depend on an index or a
 * pointer. So an answer is attempted; whatever it lacked is read, together with all that it had;
 * and it is attempted again. */
#include <stdlib.h>
#include <string.h>

#include "core/io/value_check.h"
#include "model/symbols/value.h"
#include "model/symbols/value_layout.h"
#include "platform/json/member.h"
#include "service/daemon/commands.h"
#include "service/daemon/debug_view.h"
#include "service/daemon/debugger.h"
#include "service/daemon/reloader.h"

enum {
    MAX_READS = 40 /* indexes and pointers that keep changing must not keep a query going */
};

typedef json_t *query_attempt(const struct debug_scene *scene, const json_t *request,
                              struct error *error);

struct query {
    struct request request; /* first, so that a request leads back here */
    struct reader reader;
    struct call *call;
    json_t *members;
    struct debug_scene scene;
    query_attempt *attempt;

    VECTOR(struct request_range) ranges;
    uint32_t size;        /* of them all */
    uint32_t known_count; /* those that `bytes` holds */
    uint8_t *bytes;
    uint32_t read_count;

    struct variable target; /* of debug.set */
    struct request_range written;
};

static struct query *query_of(struct reader *reader)
{
    return (struct query *)((char *)reader - offsetof(struct query, reader));
}

static void destroy_query(struct query *query)
{
    json_decref(query->members);
    free(query->ranges.items);
    free(query->bytes);
    free(query);
}

static const uint8_t *read_or_want(struct reader *reader, const struct variable *variable)
{
    struct query *query = query_of(reader);
    const struct request_range wanted = {variable->resource, variable->offset, variable->type->size,
                                         0};
    size_t at = 0;
    for (uint32_t i = 0; i < query->ranges.count; i++) {
        const struct request_range *range = &query->ranges.items[i];
        if (range->resource == wanted.resource && range->offset == wanted.offset &&
            range->size == wanted.size)
            return i < query->known_count ? query->bytes + at : NULL;
        at += range->size;
    }
    if (query->read_count < MAX_READS && query->ranges.count < REQUEST_MAX_RANGES &&
        wanted.size <= REQUEST_MAX_BYTES - query->size && vector_push(&query->ranges, wanted))
        query->size += wanted.size;
    return NULL;
}

static bool renew_bytes(struct query *query, uint32_t size)
{
    free(query->bytes);
    query->bytes = malloc((size_t)size + 1);
    /* Touched here, so that the page faults are not the dispatch thread's. */
    if (query->bytes)
        explicit_bzero(query->bytes, size);
    return query->bytes != NULL;
}

/* A query that an online change overtakes begins afresh with the new program. */
static void submit(struct query *query, struct request request)
{
    struct call *call = query->call;
    query->request = request;
    if (!request.bytes)
        call_succeed(call, NULL);
    else if (!reloader_defers(call->service->reloader, call, query->members) &&
             call_submit(call, &query->request))
        return;
    destroy_query(query);
}

static void on_written(struct request *request)
{
    struct query *query = (struct query *)request;
    struct call *call = query->call;
    if (call_was_served(call)) {
        const char *name = json_member_string(query->members, "expression");
        char *value =
            value_format(query->scene.program, &query->target, query->bytes, VALUE_LITERAL);
        commands_log_write(call, name, value ? value : "?", NULL);
        call_succeed(call,
                     json_pack("{s:s, s:s}", "type", query->target.type->name, "value", value));
        free(value);
    }
    destroy_query(query);
}

/* A pointer to a string may lead to a shorter one, so nothing is written past the text's end. */
static uint32_t written_size(const struct data_type *type, const uint8_t *bytes)
{
    if (type->kind != DATA_STRING && type->kind != DATA_WSTRING)
        return type->size;
    const uint32_t step = value_character_size(type);
    uint32_t size = step;
    while (size < type->size && (bytes[size - step] | bytes[size - 1]) != 0)
        size += step;
    return size;
}

static void write_target(struct query *query)
{
    const struct variable *target = &query->target;
    char buffer[REAL_TEXT_MAX];
    const char *text = commands_literal(json_object_get(query->members, "value"), buffer);
    struct error error = error_no_memory;
    if (!renew_bytes(query, target->type->size) ||
        !value_parse(query->scene.program, target, text, query->bytes, &error) ||
        !value_check_set(query->scene.program, target, query->bytes,
                         written_size(target->type, query->bytes), &error)) {
        call_fail(query->call, "%s", error.message);
        destroy_query(query);
        return;
    }
    query->written =
        (struct request_range){target->resource, target->offset,
                               written_size(target->type, query->bytes), variable_mask(target)};
    submit(query, (struct request){.kind = REQUEST_WRITE,
                                   .ranges = &query->written,
                                   .range_count = 1,
                                   .bytes = query->bytes,
                                   .done = on_written});
}

static json_t *find_target(const struct debug_scene *scene, const json_t *request,
                           struct error *error)
{
    const char *text = json_member_string(request, "expression");
    struct outcome outcome;
    if (!debug_scene_evaluate(scene, text, &outcome, error))
        return NULL;
    query_of(scene->reader)->target = outcome.variable;
    if (!outcome.is_variable)
        error_format(error, NULL, "%.200s is no variable", text);
    else if (outcome.sort == SORT_AGGREGATE)
        error_format(error, NULL, "%.200s is of type %s; set its parts one at a time", text,
                     outcome.variable.type->name);
    else if (outcome.variable.flags & VARIABLE_READ_ONLY)
        error_format(error, NULL, "%.200s is read-only", text);
    else
        return json_true();
    return NULL;
}

static void pursue(struct query *query);

static void on_read(struct request *request)
{
    struct query *query = (struct query *)request;
    query->known_count = query->ranges.count;
    query->read_count++;
    if (call_was_served(query->call))
        pursue(query);
    else
        destroy_query(query);
}

static void pursue(struct query *query)
{
    struct error error;
    json_t *result = query->attempt(&query->scene, query->members, &error);
    if (query->ranges.count > query->known_count) {
        json_decref(result);
        (void)renew_bytes(query, query->size);
        submit(query, (struct request){.kind = REQUEST_READ,
                                       .ranges = query->ranges.items,
                                       .range_count = query->ranges.count,
                                       .bytes = query->bytes,
                                       .done = on_read});
        return;
    }
    if (result && query->attempt == find_target) {
        write_target(query);
        return;
    }
    if (result)
        call_succeed(query->call, result);
    else
        call_fail(query->call, "%s", error.message);
    destroy_query(query);
}

static void begin_query(struct call *call, const json_t *request, query_attempt *attempt)
{
    const struct stop *stop = NULL;
    struct debug_scene scene = {.program = call->service->program};
    struct error error;
    if (!debugger_admit(call, &stop))
        return;
    if (!debug_scene_enter(&scene, stop, request, &error)) {
        call_fail(call, "%s", error.message);
        return;
    }
    if (attempt == find_target && runtime_state(call->service->runtime) != SCHEDULER_RUNNING) {
        call_fail(call, "the program is %s; 'plcvmctl set' changes its retained values",
                  debugger_state_name(call->service));
        return;
    }
    struct query *query = malloc(sizeof *query);
    json_t *members = json_deep_copy(request);
    if (!query || !members) {
        free(query);
        json_decref(members);
        call_succeed(call, NULL);
        return;
    }
    scene.reader = &query->reader;
    *query = (struct query){.reader = {read_or_want},
                            .call = call,
                            .members = members,
                            .scene = scene,
                            .attempt = attempt};
    pursue(query);
}

void command_debug_variables(struct call *call, const json_t *request)
{
    begin_query(call, request, debug_view_variables);
}

void command_debug_evaluate(struct call *call, const json_t *request)
{
    begin_query(call, request, debug_view_evaluate);
}

void command_debug_set(struct call *call, const json_t *request)
{
    begin_query(call, request, find_target);
}
