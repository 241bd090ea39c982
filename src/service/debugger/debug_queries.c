/* Only a dispatch thread may read the program's memory, and which bytes an expression needs can
 * depend on an index or a pointer. So a query tries to answer from the bytes that it has. If some
 * are missing, it reads those together with all the others, and tries again. */
#include "service/debugger/debug_queries.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/value_check.h"
#include "model/program/range_set.h"
#include "model/symbols/value.h"
#include "model/symbols/value_layout.h"
#include "platform/json/member.h"
#include "service/debugger/debug_view.h"
#include "service/environment/allocate.h"

enum {
    MAX_READS = 40 /* indexes and pointers that keep changing must not keep a query going */
};

typedef json_t *query_attempt(const struct debug_scope *scope, const json_t *request,
                              struct error *error);

struct debug_queries {
    struct controller *controller;
    struct command_registry *commands;
    struct debugger *debugger;
    const struct variable_writer *writer;
};

struct query {
    struct request request; /* first, so that `done` can cast its request to this */
    struct variable_reader reader;
    const struct debug_queries *queries;
    struct call *call;
    json_t *members;
    struct debug_scope scope;
    query_attempt *attempt;
    uint32_t paused_resource; /* or PROGRAM_NONE */

    VECTOR(struct request_range) ranges;
    uint32_t size;        /* of all the ranges */
    uint32_t known_count; /* of the ranges that `bytes` holds */
    uint8_t *bytes;
    uint32_t read_count;

    struct variable target; /* of debug.set */
    struct request_range written;
};

static struct query *query_of(struct variable_reader *reader)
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

/* Under preemption a paused scan has its own view of the shared globals, which is the one to show.
 */
static uint32_t resource_of(const struct query *query, const struct variable *variable)
{
    const struct program *program = query->scope.program;
    const struct memory_range range = {variable->offset, variable->type->size};
    const bool is_in_view = program->is_preemptive && query->paused_resource != PROGRAM_NONE &&
                            range_set_meets(&program->exchanged[query->paused_resource], range);
    return is_in_view ? query->paused_resource : variable->resource;
}

/* Returns a variable's bytes if they have been read. Otherwise adds them to the next read. */
static const uint8_t *read_or_request(struct variable_reader *reader,
                                      const struct variable *variable)
{
    struct query *query = query_of(reader);
    const struct request_range wanted = {resource_of(query, variable), variable->offset,
                                         variable->type->size, 0};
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

static bool reallocate_bytes(struct query *query, uint32_t size)
{
    free(query->bytes);
    query->bytes = malloc((size_t)size + 1);
    /* The pages are touched here, so that the dispatch thread takes no page fault on them. */
    if (query->bytes)
        explicit_bzero(query->bytes, size);
    return query->bytes != NULL;
}

/* If an online change is being swapped in, the query is dropped, and its command runs again with
 * the new program. */
static void submit(struct query *query, struct request request)
{
    struct call *call = query->call;
    query->request = request;
    if (!request.bytes)
        call_succeed(call, NULL);
    else if (!command_registry_defer(query->queries->commands, call, query->members) &&
             controller_submit_call(query->queries->controller, call, &query->request))
        return;
    destroy_query(query);
}

static void on_written(struct request *request)
{
    struct query *query = (struct query *)request;
    struct call *call = query->call;
    if (controller_has_served(query->queries->controller, call)) {
        const char *name = json_member_string(query->members, "expression");
        char *value =
            value_format(query->scope.program, &query->target, query->bytes, VALUE_LITERAL);
        variable_writer_log(query->queries->writer, call, name, value ? value : "?", NULL);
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
    const char *text = command_literal(json_object_get(query->members, "value"), buffer);
    struct error error = error_no_memory;
    if (!reallocate_bytes(query, target->type->size) ||
        !value_parse(query->scope.program, target, text, query->bytes, &error) ||
        !value_check_set(query->scope.program, target, query->bytes,
                         written_size(target->type, query->bytes), &error)) {
        call_fail(query->call, "%s", error.message);
        destroy_query(query);
        return;
    }
    query->written =
        (struct request_range){resource_of(query, target), target->offset,
                               written_size(target->type, query->bytes), variable_mask(target)};
    submit(query, (struct request){.kind = REQUEST_WRITE,
                                   .ranges = &query->written,
                                   .range_count = 1,
                                   .bytes = query->bytes,
                                   .done = on_written});
}

static json_t *find_target(const struct debug_scope *scope, const json_t *request,
                           struct error *error)
{
    const char *text = json_member_string(request, "expression");
    struct watch_value outcome;
    if (!debug_scope_evaluate(scope, text, &outcome, error))
        return NULL;
    query_of(scope->reader)->target = outcome.variable;
    if (!outcome.is_variable)
        error_format(error, NULL, "%.200s is no variable", text);
    else if (outcome.category == WATCH_AGGREGATE)
        error_format(error, NULL, "%.200s is of type %s; set its parts one at a time", text,
                     outcome.variable.type->name);
    else if (outcome.variable.flags & VARIABLE_READ_ONLY)
        error_format(error, NULL, "%.200s is read-only", text);
    else
        return json_true();
    return NULL;
}

static void try_answer(struct query *query);

static void on_read(struct request *request)
{
    struct query *query = (struct query *)request;
    query->known_count = query->ranges.count;
    query->read_count++;
    if (controller_has_served(query->queries->controller, query->call))
        try_answer(query);
    else
        destroy_query(query);
}

static void try_answer(struct query *query)
{
    struct error error;
    json_t *result = query->attempt(&query->scope, query->members, &error);
    if (query->ranges.count > query->known_count) {
        json_decref(result);
        (void)reallocate_bytes(query, query->size);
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

static void begin_query(const struct debug_queries *queries, struct call *call,
                        const json_t *request, query_attempt *attempt)
{
    const struct stop *stop = NULL;
    struct debug_scope scope = {.program = controller_program(queries->controller)};
    struct error error;
    if (!debugger_admit(queries->debugger, call, &stop))
        return;
    if (!debug_scope_enter(&scope, stop, request, &error)) {
        call_fail(call, "%s", error.message);
        return;
    }
    if (attempt == find_target && controller_state(queries->controller) != SCHEDULER_RUNNING) {
        call_fail(call, "the program is %s; 'plcvmctl set' changes its retained values",
                  controller_state_name(queries->controller));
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
    scope.reader = &query->reader;
    *query = (struct query){.reader = {read_or_request},
                            .queries = queries,
                            .call = call,
                            .paused_resource =
                                stop && stop->place.depth > 0 ? stop->place.resource : PROGRAM_NONE,
                            .members = members,
                            .scope = scope,
                            .attempt = attempt};
    try_answer(query);
}

static void handle_variables(void *context, struct call *call, const json_t *request)
{
    begin_query(context, call, request, debug_view_variables);
}

static void handle_evaluate(void *context, struct call *call, const json_t *request)
{
    begin_query(context, call, request, debug_view_evaluate);
}

static void handle_set(void *context, struct call *call, const json_t *request)
{
    begin_query(context, call, request, find_target);
}

static const struct command_definition definitions[] = {
    {"debug.variables",
     handle_variables,
     {{"of", MEMBER_TEXT, true},
      {"frame", MEMBER_COUNT, false},
      {"offset", MEMBER_COUNT, false},
      {"count", MEMBER_COUNT, false}},
     .least_role = ROLE_NONE},
    {"debug.evaluate",
     handle_evaluate,
     {{"expression", MEMBER_TEXT, true}, {"frame", MEMBER_COUNT, false}},
     .least_role = ROLE_NONE},
    {"debug.set",
     handle_set,
     {{"expression", MEMBER_TEXT, true},
      {"value", MEMBER_LITERAL, true},
      {"frame", MEMBER_COUNT, false}},
     .least_role = ROLE_NONE},
    {0},
};

struct debug_queries *debug_queries_create(struct controller *controller,
                                           struct command_registry *commands,
                                           struct debugger *debugger,
                                           const struct variable_writer *writer,
                                           struct error *error)
{
    struct debug_queries *queries = allocate_zeroed(sizeof *queries, error);
    if (!queries)
        return NULL;
    *queries = (struct debug_queries){controller, commands, debugger, writer};
    command_registry_add(commands, definitions, queries);
    return queries;
}

void debug_queries_destroy(struct debug_queries *queries)
{
    free(queries);
}
