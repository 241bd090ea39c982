#include "service/variables/read_commands.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "platform/json/member.h"
#include "service/variables/snapshot.h"

/* These keep one request from holding the reactor for long. */
enum {
    MAX_SKIPPED = 1000000,
    MAX_NAMES_OVER_HTTP = 256, /* each is a search through all symbols */
};

struct reading {
    struct request request; /* first, so that `done` can cast its request to this */
    struct controller *controller;
    struct call *call;
    struct snapshot snapshot;
    struct error error;

    const char *parent; /* for `get`: the aggregate that is being walked */

    bool is_paged; /* this and the rest are for `vars` */
    bool has_more;
    const char *prefix;
    json_int_t offset;
    json_int_t matches;
    uint32_t skipped_count;
};

static void destroy_reading(struct reading *reading)
{
    snapshot_free(&reading->snapshot);
    free(reading);
}

static json_t *result_json(const struct reading *reading)
{
    json_t *variables = snapshot_json(&reading->snapshot, controller_program(reading->controller));
    if (!reading->is_paged)
        return json_pack("{s:o}", "variables", variables);
    const json_int_t next = reading->offset + reading->snapshot.values.count;
    return json_pack("{s:o, s:o}", "variables", variables, "next_offset",
                     reading->has_more ? json_integer(next) : json_null());
}

static void on_done(struct request *request)
{
    struct reading *reading = (struct reading *)request;
    if (controller_has_served(reading->controller, reading->call))
        call_succeed(reading->call, result_json(reading));
    destroy_reading(reading);
}

static void read_variables(struct controller *controller, struct call *call, const json_t *request,
                           bool (*choose)(struct reading *reading, const json_t *request))
{
    struct reading *reading = calloc(1, sizeof *reading);
    if (!reading) {
        call_succeed(call, NULL);
        return;
    }
    reading->controller = controller;
    reading->call = call;
    reading->request.done = on_done;
    if (!choose(reading, request))
        call_fail(call, "%s", reading->error.message);
    else if (!snapshot_prepare(&reading->snapshot, &reading->request))
        call_succeed(call, NULL);
    else if (controller_submit_call(reading->controller, call, &reading->request))
        return;
    destroy_reading(reading);
}

static bool add_value(void *context, const char *name, const struct variable *variable)
{
    struct reading *reading = context;
    if (!snapshot_has_room(&reading->snapshot, variable))
        return error_set(&reading->error, NULL,
                         "one read holds at most %d values in %d KiB; name fewer, or page through "
                         "them with 'vars'",
                         SNAPSHOT_MAX_VALUES, REQUEST_MAX_BYTES / 1024);
    return snapshot_add(&reading->snapshot, name, reading->parent, variable) ||
           error_out_of_memory(&reading->error);
}

static bool add_named(struct reading *reading, const char *name)
{
    const struct program *program = controller_program(reading->controller);
    struct variable variable;
    char spelling[SYMBOLS_NAME_MAX];
    if (!symbols_find(program, name, &variable, spelling, &reading->error))
        return false;
    if (!data_kind_is_aggregate(variable.type->kind))
        return add_value(reading, spelling, &variable);
    /* What is asked for by name is shown, even if listings leave it out. */
    const uint8_t skipped = variable.flags & VARIABLE_NOT_LISTED ? 0 : VARIABLE_NOT_LISTED;
    reading->parent = spelling;
    const bool added =
        symbols_walk_inside(program, spelling, &variable, skipped, add_value, reading);
    reading->parent = NULL;
    return added;
}

static bool choose_named(struct reading *reading, const json_t *request)
{
    const json_t *names = json_object_get(request, "names");
    if (reading->call->caller.role != ROLE_NONE && json_array_size(names) > MAX_NAMES_OVER_HTTP)
        return error_set(&reading->error, NULL,
                         "over HTTP, 'get' takes at most %d names; name their array or block, or "
                         "page through them with 'vars'",
                         MAX_NAMES_OVER_HTTP);
    for (size_t i = 0; i < json_array_size(names); i++)
        if (!add_named(reading, json_string_value(json_array_get(names, i))))
            return false;
    return true;
}

static void handle_get(void *context, struct call *call, const json_t *request)
{
    read_variables(context, call, request, choose_named);
}

static bool add_if_on_page(void *context, const char *name, const struct variable *variable)
{
    struct reading *reading = context;
    if (!text_starts_with_name(name, reading->prefix) || reading->matches++ < reading->offset)
        return ++reading->skipped_count <= MAX_SKIPPED ||
               error_set(&reading->error, NULL,
                         "more than %d values come before this page; give a longer prefix, or "
                         "name the values with 'get'",
                         MAX_SKIPPED);
    reading->has_more = !snapshot_has_room(&reading->snapshot, variable);
    return !reading->has_more && add_value(reading, name, variable);
}

static bool choose_page(struct reading *reading, const json_t *request)
{
    const struct program *program = controller_program(reading->controller);
    reading->is_paged = true;
    reading->prefix = json_member_text(request, "prefix");
    reading->offset = json_member_integer(request, "offset");
    for (uint32_t i = 0; i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        if (!text_starts_with_name(symbol->name, reading->prefix) &&
            !text_starts_with_name(reading->prefix, symbol->name))
            continue;
        const struct variable variable = {.type = &program->types.items[symbol->type],
                                          .offset = symbol->offset,
                                          .resource = symbol->resource,
                                          .flags = symbol->flags,
                                          .bit = symbol->bit};
        if (!symbols_walk_inside(program, symbol->name, &variable, VARIABLE_NOT_LISTED,
                                 add_if_on_page, reading))
            return reading->has_more;
    }
    return true;
}

static void handle_vars(void *context, struct call *call, const json_t *request)
{
    read_variables(context, call, request, choose_page);
}

static const struct command_definition definitions[] = {
    {"vars",
     handle_vars,
     {{"prefix", MEMBER_TEXT, false}, {"offset", MEMBER_COUNT, false}},
     .least_role = ROLE_VIEWER},
    {"get", handle_get, {{"names", MEMBER_TEXT_LIST, true}}, .least_role = ROLE_VIEWER},
    {0},
};

void read_commands_register(struct controller *controller, struct command_registry *commands)
{
    command_registry_add(commands, definitions, controller);
}
