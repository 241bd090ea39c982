#include "service/variables/variable_writer.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/io/force.h"
#include "core/io/value_check.h"
#include "model/symbols/value.h"
#include "platform/json/make.h"
#include "platform/json/member.h"
#include "service/environment/allocate.h"

struct variable_writer {
    const struct environment *environment;
    struct controller *controller;
    struct event_log *events;
    uint32_t write_event;
    struct io_host *io_host;
};

/* One write that is under way. */
struct writing {
    struct request request; /* first, so that `done` can cast its request to this */
    struct request_range range;
    const struct variable_writer *writer;
    struct call *call;
    struct variable variable;
    char name[SYMBOLS_NAME_MAX];
    char *value;     /* as it will read back */
    uint8_t bytes[]; /* the new value, then the old one */
};

static void destroy_writing(struct writing *writing)
{
    if (writing)
        free(writing->value);
    free(writing);
}

void variable_writer_log(const struct variable_writer *writer, const struct call *call,
                         const char *name, const char *value, const char *previous)
{
    const bool is_local = call->caller.role == ROLE_NONE;
    const struct caller_text caller = caller_describe(&call->caller);
    const struct journal_number uid = journal_number(call->caller.uid);
    const struct journal_number pid = journal_number((uint64_t)call->caller.pid);
    const struct journal_field fields[] = {
        {"PLC_VARIABLE", name},
        {"PLC_VALUE", value},
        {"PLC_OLD_VALUE", previous},
        {"PLC_CALLER", caller.text},
        {"PLC_CALLER_ADDRESS", is_local ? NULL : call->caller.address},
        {"PLC_CALLER_UID", is_local ? uid.text : NULL},
        {"PLC_CALLER_PID", is_local ? pid.text : NULL},
        {0}};
    journal_log(&writer->environment->journal, MESSAGE_WRITE, fields, "%s set %s to %s%s%s",
                caller.text, name, value, previous ? "; it was " : "", previous ? previous : "");
    event_log_emit(writer->events, writer->write_event,
                   json_pack("{s:s, s:s, s:s?, s:o, s:o}",          //
                             "name", name,                          //
                             "value", value,                        //
                             "previous", previous,                  //
                             "caller", json_make_text(caller.text), //
                             "uid", is_local ? json_integer(call->caller.uid) : json_null()));
}

/* Returns whether the next warm start gives the variable this value. */
static bool is_retained(const struct writing *writing)
{
    const struct variable_writer *writer = writing->writer;
    const struct retained *retained = &controller_application(writer->controller)->retained;
    const struct request_range *range = &writing->range;
    return retained->state == RETAINED_FILLED &&
           !migrate_is_input(controller_program(writer->controller), range->offset) &&
           retained_covers(retained, range->resource,
                           bit_range_of_bytes(range->offset, range->size, range->mask));
}

static void on_done(struct request *request)
{
    struct writing *writing = (struct writing *)request;
    const struct variable_writer *writer = writing->writer;
    struct call *call = writing->call;
    if (controller_has_served(writer->controller, call)) {
        char *previous = value_format(controller_program(writer->controller), &writing->variable,
                                      request->previous, VALUE_LITERAL);
        variable_writer_log(writer, call, writing->name, writing->value, previous);
        const char *state = controller_state_name(writer->controller);
        call_succeed(call, json_pack("{s:s, s:s, s:s, s:s?, s:s, s:b}",    //
                                     "name", writing->name,                //
                                     "type", writing->variable.type->name, //
                                     "value", writing->value,              //
                                     "previous", previous,                 //
                                     "state", state,                       //
                                     "retained", is_retained(writing)));
        free(previous);
    }
    destroy_writing(writing);
}

static bool find_writable(const struct program *program, const char *name,
                          struct variable *variable, char spelling[SYMBOLS_NAME_MAX],
                          struct error *error)
{
    if (!symbols_find(program, name, variable, spelling, error))
        return false;
    if (data_kind_is_aggregate(variable->type->kind))
        return error_set(error, NULL, "%s is of type %s; set its parts one at a time", spelling,
                         variable->type->name);
    if (variable->flags & VARIABLE_READ_ONLY)
        return error_set(error, NULL, "%s is read-only", spelling);
    return true;
}

static bool encode(struct writing *writing, const struct program *program, const char *literal,
                   struct error *error)
{
    const struct variable *variable = &writing->variable;
    if (!value_parse(program, variable, literal, writing->bytes, error) ||
        !value_check_set(program, variable, writing->bytes, variable->type->size, error))
        return error_locate(error, "%s", writing->name);
    writing->range = (struct request_range){.resource = variable->resource,
                                            .offset = variable->offset,
                                            .size = variable->type->size,
                                            .mask = variable_mask(variable)};
    writing->request = (struct request){.kind = REQUEST_WRITE,
                                        .ranges = &writing->range,
                                        .range_count = 1,
                                        .bytes = writing->bytes,
                                        .previous = writing->bytes + variable->type->size,
                                        .done = on_done};
    writing->value = value_format(program, variable, writing->bytes, VALUE_LITERAL);
    return writing->value || error_out_of_memory(error);
}

void variable_writer_write(const struct variable_writer *writer, struct call *call,
                           const char *name, const char *literal, bool is_dry_run)
{
    const struct program *program = controller_program(writer->controller);
    struct error error;
    struct variable variable;
    char spelling[SYMBOLS_NAME_MAX];
    if (!find_writable(program, name, &variable, spelling, &error)) {
        call_fail(call, "%s", error.message);
        return;
    }
    const struct force *force = force_holding(writer->io_host, spelling);
    if (force) {
        call_fail(call, "%s is forced to %s; unforce it first", force->name, force->value);
        return;
    }
    struct writing *writing = calloc(1, sizeof *writing + (size_t)2 * variable.type->size);
    if (!writing) {
        call_succeed(call, NULL);
        return;
    }
    writing->writer = writer;
    writing->call = call;
    writing->variable = variable;
    snprintf(writing->name, sizeof writing->name, "%s", spelling);
    if (!encode(writing, program, literal, &error))
        call_fail(call, "%s", error.message);
    else if (is_dry_run)
        call_succeed(call, json_pack("{s:s, s:s, s:s}", "name", writing->name, "type",
                                     variable.type->name, "value", writing->value));
    else if (controller_submit_call(writer->controller, call, &writing->request))
        return;
    destroy_writing(writing);
}

static void handle_set(void *context, struct call *call, const json_t *request)
{
    char buffer[REAL_TEXT_MAX];
    variable_writer_write(context, call, json_member_string(request, "name"),
                          command_literal(json_object_get(request, "value"), buffer), false);
}

static const struct command_definition definitions[] = {
    {"set",
     handle_set,
     {{"name", MEMBER_TEXT, true}, {"value", MEMBER_LITERAL, true}},
     .least_role = ROLE_NONE},
    {0},
};

struct variable_writer *variable_writer_create(const struct environment *environment,
                                               struct controller *controller,
                                               struct command_registry *commands,
                                               struct event_log *events, struct io_host *io_host,
                                               struct error *error)
{
    struct variable_writer *writer = allocate_zeroed(sizeof *writer, error);
    if (!writer)
        return NULL;
    *writer = (struct variable_writer){environment, controller, events,
                                       event_log_register(events, "write"), io_host};
    command_registry_add(commands, definitions, writer);
    return writer;
}

void variable_writer_destroy(struct variable_writer *writer)
{
    free(writer);
}
