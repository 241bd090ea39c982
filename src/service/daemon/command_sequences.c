/* The sequences command. The reactor owns all that it shows, so it answers at once. */
#include <stdlib.h>

#include "base/text.h"
#include "core/sequences/status.h"
#include "model/symbols/value.h"
#include "platform/json/make.h"
#include "platform/json/member.h"
#include "service/daemon/commands.h"
#include "service/daemon/sequences.h"

enum {
    MOST_LISTED = 1000 /* of sequences, of channels, and of one sequence's values */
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
           json_array_size(listing->values) < MOST_LISTED;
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

static void show_one(struct call *call, const struct sequencer *sequencer, const char *name)
{
    for (uint32_t i = 0; sequencer && i < sequencer_slot_count(sequencer); i++) {
        struct sequence_status status;
        if (!sequencer_status(sequencer, i, &status) || !text_same_name(status.name, name))
            continue;
        call_succeed(call, json_pack("{s:[o], s:o}", "sequences", describe(&status), "variables",
                                     list_values(call->service->program, &status)));
        return;
    }
    call_fail(call, "there is no sequence '%.64s' now", name);
}

static json_t *list_channels(const struct program *program, const struct sequencer *sequencer)
{
    json_t *rows = json_array();
    for (uint32_t i = 0; i < program->channels.count && i < MOST_LISTED; i++) {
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

static void show_all(struct call *call, const struct sequencer *sequencer, json_int_t offset)
{
    const struct service *service = call->service;
    const json_int_t count = sequencer ? sequencer_slot_count(sequencer) : 0;
    json_t *rows = json_array();
    bool is_complete = true;
    for (; offset < count && json_array_size(rows) < MOST_LISTED; offset++) {
        struct sequence_status status;
        if (sequencer_status(sequencer, (uint32_t)offset, &status))
            is_complete &= json_array_append_new(rows, describe(&status)) == 0;
    }
    json_t *result =
        json_pack("{s:I, s:s, s:o, s:o, s:o*}",                                       //
                  "workers", (json_int_t)service->config->sequences.workers,          //
                  "policy", sequence_policy_names[service->config->sequences.policy], //
                  "sequences", rows,                                                  //
                  "channels", list_channels(service->program, sequencer),             //
                  "next_offset", offset < count ? json_integer(offset) : NULL);
    if (!is_complete)
        json_decref(result);
    call_succeed(call, is_complete ? result : NULL);
}

void command_sequences(struct call *call, const json_t *request)
{
    const struct sequencer *sequencer = sequences_current(call->service);
    const char *name = json_member_string(request, "name");
    if (name)
        show_one(call, sequencer, name);
    else
        show_all(call, sequencer, json_member_integer(request, "offset"));
}
