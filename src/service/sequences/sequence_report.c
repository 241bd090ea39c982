#include "service/sequences/sequence_report.h"

#include <stdlib.h>

#include "base/text.h"
#include "core/sequences/status.h"
#include "model/symbols/value.h"
#include "platform/json/make.h"
#include "platform/json/member.h"
#include "service/environment/allocate.h"
#include "service/sequences/sequences.h"

enum {
    MAX_LISTED = 1000 /* of sequences, of channels, and of one sequence's values */
};

struct sequence_report {
    const struct environment *environment;
    const struct controller *controller;
};

static json_t *describe(const struct sequence_status *status)
{
    return json_pack("{s:s, s:s, s:s, s:s, s:o, s:o, s:o, s:o, s:o, s:b}",   //
                     "name", status->name, "type", status->type,             //
                     "family", status->family, "state", status->state,       //
                     "operation", json_make_text_or_null(status->operation), //
                     "reason", json_make_text_or_null(status->reason),       //
                     "remaining_ns",                                         //
                     status->remaining_ns == SEQUENCER_NEVER                 //
                         ? json_null()                                       //
                         : json_integer(status->remaining_ns),               //
                     "file", json_make_text_or_null(status->file),           //
                     "line", json_make_line(status->line),                   //
                     "token", status->holds_token);
}

struct listing {
    const struct program *program;
    const uint8_t *variables;
    json_t *values;
};

static bool list_value(void *context, const char *name, const struct variable *variable)
{
    const struct listing *listing = context;
    char *text = value_format(listing->program, variable, listing->variables + variable->offset,
                              VALUE_LITERAL);
    json_t *row =
        json_pack("{s:s, s:s, s:s}", "name", name, "type", variable->type->name, "value", text);
    free(text);
    return json_array_append_new(listing->values, row) == 0 &&
           json_array_size(listing->values) < MAX_LISTED;
}

static json_t *list_values(const struct program *program, const struct sequence_status *status)
{
    if (!status->variables)
        return json_null();
    struct listing listing = {program, status->variables, json_array()};
    symbols_walk_inside(program, status->name, &(struct variable){.type = status->variables_type},
                        VARIABLE_NOT_LISTED, list_value, &listing);
    return listing.values;
}

static void show_one(const struct sequence_report *report, struct call *call,
                     const struct sequencer *sequencer, const char *name)
{
    for (uint32_t i = 0; sequencer && i < sequencer_slot_count(sequencer); i++) {
        struct sequence_status status;
        if (!sequencer_status(sequencer, i, &status) || !text_same_name(status.name, name))
            continue;
        call_succeed(call, json_pack("{s:[o], s:o}", "sequences", describe(&status), "variables",
                                     list_values(controller_program(report->controller), &status)));
        return;
    }
    call_fail(call, "there is no sequence '%.64s' now", name);
}

static json_t *list_channels(const struct program *program, const struct sequencer *sequencer,
                             uint32_t limit)
{
    json_t *rows = json_array();
    for (uint32_t i = 0; i < program->channels.count && i < limit; i++) {
        const struct channel *channel = &program->channels.items[i];
        const struct channel_status status = sequencer_channel_status(sequencer, i);
        json_t *row =
            json_pack("{s:s, s:s, s:I, s:I, s:I, s:b}", "name", channel->name, "type",
                      program->types.items[channel->message].name, "capacity",
                      (json_int_t)channel->capacity, "queued", (json_int_t)status.queued,
                      "delivered", (json_int_t)status.delivered, "closed", status.is_closed);
        rows = json_make_append(rows, row);
    }
    return rows;
}

static void show_all(const struct sequence_report *report, struct call *call,
                     const struct sequencer *sequencer, json_int_t offset)
{
    const json_int_t count = sequencer ? sequencer_slot_count(sequencer) : 0;
    json_t *rows = json_array();
    bool is_complete = true;
    for (; offset < count && json_array_size(rows) < MAX_LISTED; offset++) {
        struct sequence_status status;
        if (sequencer_status(sequencer, (uint32_t)offset, &status))
            is_complete &= json_array_append_new(rows, describe(&status)) == 0;
    }
    json_t *result = json_pack(
        "{s:I, s:s, s:o, s:o, s:o*}",                                                             //
        "workers", (json_int_t)report->environment->config->sequences.workers,                    //
        "policy", sequence_policy_names[report->environment->config->sequences.policy],           //
        "sequences", rows,                                                                        //
        "channels", list_channels(controller_program(report->controller), sequencer, MAX_LISTED), //
        "next_offset", offset < count ? json_integer(offset) : NULL);
    if (!is_complete)
        json_decref(result);
    call_succeed(call, is_complete ? result : NULL);
}

static void handle_sequences(void *context, struct call *call, const json_t *request)
{
    const struct sequence_report *report = context;
    const struct sequencer *sequencer =
        sequences_sequencer(controller_application(report->controller));
    const char *name = json_member_string(request, "name");
    if (name)
        show_one(report, call, sequencer, name);
    else
        show_all(report, call, sequencer, json_member_integer(request, "offset"));
}

static const struct command_definition definitions[] = {
    {"sequences",
     handle_sequences,
     {{"name", MEMBER_TEXT, false}, {"offset", MEMBER_COUNT, false}},
     .least_role = ROLE_VIEWER},
    {0},
};

static bool add_state_counts(void *context, json_t *metrics_report)
{
    const struct sequence_report *report = context;
    const struct sequencer *sequencer =
        sequences_sequencer(controller_application(report->controller));
    int counts[CONDITION_COUNT] = {0};
    for (uint32_t slot = 0; sequencer && slot < sequencer_slot_count(sequencer); slot++) {
        struct sequence_status status;
        if (sequencer_status(sequencer, slot, &status))
            counts[status.condition]++;
    }
    json_t *rows = json_array();
    for (size_t i = 0; i < CONDITION_COUNT; i++)
        rows = json_make_append(rows, json_pack("{s:s, s:i}", "state", sequence_condition_names[i],
                                                "count", counts[i]));
    return json_object_set_new(metrics_report, "sequence_states", rows) == 0;
}

static bool add_channels(void *context, json_t *metrics_report)
{
    const struct sequence_report *report = context;
    const struct sequencer *sequencer =
        sequences_sequencer(controller_application(report->controller));
    const struct program *program = controller_program(report->controller);
    json_t *rows = list_channels(program, sequencer, sequencer ? program->channels.count : 0);
    return json_object_set_new(metrics_report, "channels", rows) == 0;
}

static const struct metric state_metrics[] = {
    {"sequences", METRIC_NUMBER, "count", .help = "Sequences in each state."},
    {0},
};

static const struct metric channel_metrics[] = {
    {"channel_queued", METRIC_NUMBER, "queued", .help = "Messages that wait in the channel."},
    {"channel_capacity", METRIC_NUMBER, "capacity", .help = "Messages that the channel can hold."},
    {"channel_delivered_total", METRIC_NUMBER, "delivered",
     .help = "Messages that the channel has delivered."},
    {0},
};

static const struct metric_group metric_groups[] = {
    {"sequences", state_metrics, "sequence_states", {{"state", "state"}}, add_state_counts},
    {"channels", channel_metrics, "channels", {{"channel", "name"}}, add_channels},
    {0},
};

struct sequence_report *sequence_report_create(const struct environment *environment,
                                               const struct controller *controller,
                                               struct command_registry *commands,
                                               struct status_registry *status, struct error *error)
{
    struct sequence_report *report = allocate_zeroed(sizeof *report, error);
    if (!report)
        return NULL;
    *report = (struct sequence_report){environment, controller};
    command_registry_add(commands, definitions, report);
    status_registry_add_metrics(status, metric_groups, report);
    return report;
}

void sequence_report_destroy(struct sequence_report *report)
{
    free(report);
}
