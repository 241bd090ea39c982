#include "service/variables/hmi_commands.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/field_view.h"
#include "core/io/force.h"
#include "model/symbols/value.h"
#include "platform/json/member.h"
#include "platform/json/text.h"
#include "service/environment/allocate.h"
#include "service/hmi/hmi.h"
#include "service/variables/snapshot.h"

struct hmi_commands {
    const struct environment *environment;
    struct controller *controller;
    struct io_host *io_host;
    const struct variable_writer *writer;
};

/* One read of all widgets. The snapshot and the view each have an entry for every widget, in
 * order. */
struct widget_reading {
    struct request request; /* first, so that `done` can cast its request to this */
    const struct hmi_commands *commands;
    struct call *call;
    struct snapshot snapshot;
    struct field_view view;
};

static void handle_schema(void *context, struct call *call, const json_t *request)
{
    (void)request;
    const struct hmi_commands *commands = context;
    const struct hmi *hmi = commands->environment->config->hmi;
    json_t *schema = json_pack("{s:s}", "revision", hmi->revision);
    json_error_t problem;
    json_t *members = json_text_parse(hmi->schema, strlen(hmi->schema), &problem);
    if (json_object_update_new(schema, members) != 0) {
        json_decref(schema);
        schema = NULL;
    }
    call_succeed(call, schema);
}

static json_t *value_json(const struct program *program, const struct variable *variable,
                          const uint8_t *bytes)
{
    const double number = widget_is_quantity(variable->type)
                              ? (double)hmi_quantity(program, variable->type, bytes)
                              : NAN;
    char *text = value_format(program, variable, bytes, VALUE_LITERAL);
    json_t *value = json_pack("{s:s, s:o*}", "value", text, "number",
                              isfinite(number) ? json_real(number) : NULL);
    free(text);
    return value;
}

/* Whether the program is halted, or a resource that does not share the variable with the others. */
static bool is_halted(const struct hmi_commands *commands, const struct variable *variable)
{
    if (controller_state(commands->controller) != SCHEDULER_RUNNING)
        return true;
    const struct isolation *isolation = &controller_application(commands->controller)->isolation;
    const struct bit_range bits =
        bit_range_of_bytes(variable->offset, variable->type->size, variable_mask(variable));
    return isolation->halted >> variable->resource & 1 &&
           !isolation_keeps(isolation, variable->resource, bits);
}

/* Fails if an allowed variable cannot be written now, whatever the value. Both hmi.write and the
 * `writable` of hmi.values.get use this, so that a page offers only writes that will be
 * accepted. */
static bool check_writable(const struct hmi_commands *commands, const struct hmi_widget *widget,
                           const struct field_variable *field, struct error *error)
{
    const struct force *force =
        field->is_forced ? force_holding(commands->io_host, widget->path) : NULL;
    if (force)
        return error_set(error, NULL, "%s is forced to %s; unforce it first", force->name,
                         force->value);
    if (field->feeder)
        return error_set(error, NULL,
                         "%s is an input, which the driver %s overwrites before every scan",
                         widget->path, field->feeder);
    struct variable retained;
    return !is_halted(commands, &field->variable) ||
           symbols_find(controller_application(commands->controller)->retained.layout, widget->path,
                        &retained, NULL, error) ||
           error_set(error, NULL, "the program is not running, and its next start would reset %s",
                     widget->path);
}

static bool add_writable(json_t *value, const struct hmi_commands *commands,
                         const struct hmi_widget *widget, const struct field_variable *field)
{
    if (!widget->is_allowed || !commands->environment->config->hmi->writes_enabled)
        return true;
    struct error error;
    const bool is_writable = check_writable(commands, widget, field, &error);
    return json_object_update_new(value,
                                  json_pack("{s:b, s:s*}", "writable", is_writable, "refusal",
                                            is_writable ? NULL : error.message)) == 0;
}

/* Marks a value that may be out of date. An input is stale unless the program is scanning, since
 * only a scan latches it. A forced input does not depend on its driver. */
static bool add_quality(json_t *value, const struct field_variable *field, bool is_scanning)
{
    static const char *const troubles[] = {
        [FIELD_PARTLY_LOST] = "lacks some of its values",
        [FIELD_UNCONFIRMED] = "has not confirmed its safe outputs",
        [FIELD_STARTING] = "has not reached its device yet",
        [FIELD_FAILED] = "has failed",
    };
    if (field->feeder && !is_scanning)
        return json_object_update_new(value, json_pack("{s:s, s:s}", "quality", "stale", "cause",
                                                       "the program is not reading its inputs")) ==
               0;
    if (field->trouble == FIELD_SOUND || (field->feeder && field->is_forced))
        return true;
    struct error cause;
    error_format(&cause, NULL, "the driver %s %s", field->troubled_driver,
                 troubles[field->trouble]);
    const bool is_stale = field->feeder && field->trouble != FIELD_PARTLY_LOST;
    return json_object_update_new(value, json_pack("{s:s, s:s}", "quality",
                                                   is_stale ? "stale" : "uncertain", "cause",
                                                   cause.message)) == 0;
}

/* Adds what the drivers are given for an output. This overwrites the program's value in the
 * snapshot. */
static bool add_output(json_t *value, struct widget_reading *reading, uint32_t index,
                       bool is_scanning)
{
    const struct field_variable *field = &reading->view.variables.items[index];
    if (!field->is_output)
        return true;
    uint8_t *bytes = reading->snapshot.bytes + reading->snapshot.values.items[index].at;
    field_view_output(&reading->view, index, bytes);
    json_t *output =
        value_json(controller_program(reading->commands->controller), &field->variable, bytes);
    const char *source = reading->view.outputs_are_safe || field->is_safe ? "safe"
                         : !is_scanning                                   ? "held"
                         : field->is_forced                               ? "force"
                                                                          : "program";
    return json_object_set_new(value, "output", output) == 0 &&
           json_object_set_new(output, "source", json_string(source)) == 0;
}

static json_t *widget_json(struct widget_reading *reading, uint32_t index)
{
    const struct hmi_commands *commands = reading->commands;
    const struct snapshot_value *read = &reading->snapshot.values.items[index];
    const struct field_variable *field = &reading->view.variables.items[index];
    const bool is_scanning =
        !is_halted(commands, &field->variable) && !controller_is_paused(commands->controller);
    json_t *value = value_json(controller_program(commands->controller), &read->variable,
                               reading->snapshot.bytes + read->at);
    if (value && add_output(value, reading, index, is_scanning) &&
        add_quality(value, field, is_scanning) &&
        (!field->is_forced || json_object_set_new(value, "forced", json_true()) == 0) &&
        add_writable(value, commands, &commands->environment->config->hmi->widgets[index], field))
        return value;
    json_decref(value);
    return NULL;
}

static json_t *values_json(struct widget_reading *reading)
{
    const struct hmi_commands *commands = reading->commands;
    const struct hmi *hmi = commands->environment->config->hmi;
    json_t *values = field_view_finish(&reading->view) ? json_object() : NULL;
    for (uint32_t i = 0; values && i < reading->snapshot.values.count; i++) {
        if (json_object_set_new(values, reading->snapshot.values.items[i].name,
                                widget_json(reading, i)) != 0) {
            json_decref(values);
            values = NULL;
        }
    }
    return json_pack("{s:s, s:s, s:o}", "revision", hmi->revision, "state",
                     controller_state_name(commands->controller), "values", values);
}

static void destroy_reading(struct widget_reading *reading)
{
    if (!reading)
        return;
    snapshot_free(&reading->snapshot);
    field_view_free(&reading->view);
    free(reading);
}

static void on_read(struct request *request)
{
    struct widget_reading *reading = (struct widget_reading *)request;
    if (controller_has_served(reading->commands->controller, reading->call))
        call_succeed(reading->call, values_json(reading));
    destroy_reading(reading);
}

static void read_outputs(void *view)
{
    field_view_take(view);
}

/* This need not check for room, since hmi_create has limited the widgets to one snapshot. */
static bool prepare_reading(const struct hmi_commands *commands, struct widget_reading *reading,
                            struct call *call)
{
    const struct hmi *hmi = commands->environment->config->hmi;
    reading->commands = commands;
    reading->call = call;
    reading->request.done = on_read;
    reading->view.io_host = commands->io_host;
    for (uint32_t i = 0; i < hmi->widget_count; i++)
        if (!snapshot_add(&reading->snapshot, hmi->widgets[i].id, NULL,
                          &hmi->widgets[i].variable) ||
            !field_view_add(&reading->view, &hmi->widgets[i].variable))
            return false;
    reading->request.read_context = &reading->view;
    if (reading->view.sent.count > 0)
        reading->request.read_more = read_outputs;
    return snapshot_prepare(&reading->snapshot, &reading->request);
}

static void handle_values(void *context, struct call *call, const json_t *request)
{
    (void)request;
    const struct hmi_commands *commands = context;
    struct widget_reading *reading = calloc(1, sizeof *reading);
    if (!reading || !prepare_reading(commands, reading, call))
        call_succeed(call, NULL);
    else if (controller_submit_call(commands->controller, call, &reading->request))
        return;
    destroy_reading(reading);
}

static bool check_write(const struct hmi_commands *commands, const struct hmi_widget *widget,
                        const char *literal, struct error *error)
{
    struct field_view view = {.io_host = commands->io_host};
    const bool is_admitted =
        (field_view_add(&view, &widget->variable) || error_out_of_memory(error)) &&
        hmi_check_value(widget, controller_program(commands->controller), literal, error) &&
        check_writable(commands, widget, view.variables.items, error);
    field_view_free(&view);
    return is_admitted;
}

static void handle_write(void *context, struct call *call, const json_t *request)
{
    const struct hmi_commands *commands = context;

    const char *name = json_member_string(request, "name");
    char buffer[REAL_TEXT_MAX];
    const char *literal = command_literal(json_object_get(request, "value"), buffer);
    struct error error;
    const struct hmi_widget *widget = hmi_find_allowed(
        commands->environment->config->hmi, controller_program(commands->controller), name, &error);
    if (!widget || !check_write(commands, widget, literal, &error))
        call_fail(call, "%s", error.message);
    else
        variable_writer_write(commands->writer, call, widget->path, literal,
                              json_is_true(json_object_get(request, "dry_run")));
}

static const struct command_definition definitions[] = {
    {"hmi.schema.get", handle_schema, .least_role = ROLE_VIEWER},
    {"hmi.values.get", handle_values, .least_role = ROLE_VIEWER},
    {"hmi.write",
     handle_write,
     {{"name", MEMBER_TEXT, true},
      {"value", MEMBER_LITERAL, true},
      {"dry_run", MEMBER_FLAG, false}},
     .least_role = ROLE_OPERATOR},
    {0},
};

struct hmi_commands *hmi_commands_create(const struct environment *environment,
                                         struct controller *controller,
                                         struct command_registry *registry, struct io_host *io_host,
                                         const struct variable_writer *writer, struct error *error)
{
    struct hmi_commands *commands = allocate_zeroed(sizeof *commands, error);
    if (!commands)
        return NULL;
    *commands = (struct hmi_commands){environment, controller, io_host, writer};
    command_registry_add(registry, definitions, commands);
    return commands;
}

void hmi_commands_destroy(struct hmi_commands *commands)
{
    free(commands);
}
