#include "service/variables/force_commands.h"

#include "core/io/force.h"
#include "platform/json/make.h"
#include "platform/json/member.h"
#include "service/environment/allocate.h"

struct force_commands {
    const struct journal *journal;
    struct event_log *events;
    uint32_t force_event;
    struct io_host *io_host;
};

static json_t *force_json(const struct force *force)
{
    return json_pack("{s:o, s:o, s:I}", "name", json_make_text(force->name), "value",
                     json_make_text(force->value), "uid", (json_int_t)force->uid);
}

static json_t *forces_json(void *context)
{
    const struct force_commands *forces = context;
    json_t *list = json_array();
    for (uint32_t i = 0; i < force_count(forces->io_host); i++)
        list = json_make_append(list, force_json(force_at(forces->io_host, i)));
    return list;
}

/* Puts a force into the journal and the event log. For a release, `value` is NULL. */
static void log_force(const struct force_commands *forces, const struct call *call,
                      const char *name, const char *value)
{
    const struct journal *journal = forces->journal;
    const struct journal_number uid = journal_number(call->caller.uid);
    const struct journal_number pid = journal_number((uint64_t)call->caller.pid);
    const struct journal_field fields[] = {{"PLC_VARIABLE", name},
                                           {"PLC_VALUE", value},
                                           {"PLC_CALLER_UID", uid.text},
                                           {"PLC_CALLER_PID", pid.text},
                                           {0}};
    if (value)
        journal_log(journal, MESSAGE_FORCED, fields, "uid %s forced %s to %s", uid.text, name,
                    value);
    else
        journal_log(journal, MESSAGE_UNFORCED, fields, "uid %s unforced %s", uid.text, name);
    event_log_emit(forces->events, forces->force_event,
                   json_pack("{s:o, s:o, s:I}", "name", json_make_text(name), "value",
                             json_make_text(value), "uid", (json_int_t)call->caller.uid));
}

static void handle_force(void *context, struct call *call, const json_t *request)
{
    const struct force_commands *forces = context;
    char buffer[REAL_TEXT_MAX];
    struct error error;
    const struct force *force = force_set(
        forces->io_host, json_member_string(request, "name"),
        command_literal(json_object_get(request, "value"), buffer), call->caller.uid, &error);
    if (!force) {
        call_fail(call, "%s", error.message);
        return;
    }
    log_force(forces, call, force->name, force->value);
    call_succeed(call, force_json(force));
}

static bool release(const struct force_commands *forces, const struct call *call, uint32_t index,
                    json_t *released, struct error *error)
{
    json_t *name = json_make_text(force_at(forces->io_host, index)->name);
    if (json_array_append_new(released, name) != 0)
        return error_out_of_memory(error);
    if (!force_release(forces->io_host, index, error))
        return false;
    log_force(forces, call, json_string_value(name), NULL);
    return true;
}

static void handle_unforce(void *context, struct call *call, const json_t *request)
{
    const struct force_commands *forces = context;
    struct io_host *io_host = forces->io_host;
    const char *name = json_member_string(request, "name");
    const bool all = json_member_flag(request, "all");
    if (all == (name != NULL)) {
        call_fail(call, "unforce takes either a name or 'all'");
        return;
    }
    json_t *released = json_array();
    struct error error;
    uint32_t index = 0;
    bool done = all || (force_find(io_host, name, &index, &error) &&
                        release(forces, call, index, released, &error));
    while (all && done && force_count(io_host) > 0)
        done = release(forces, call, 0, released, &error);
    if (done)
        call_succeed(call, json_pack("{s:O}", "released", released));
    else
        call_fail(call, "%s", error.message);
    json_decref(released);
}

static const struct command_definition definitions[] = {
    {"force",
     handle_force,
     {{"name", MEMBER_TEXT, true}, {"value", MEMBER_LITERAL, true}},
     .least_role = ROLE_NONE},
    {"unforce",
     handle_unforce,
     {{"name", MEMBER_TEXT, false}, {"all", MEMBER_FLAG, false}},
     .least_role = ROLE_NONE},
    {0},
};

static const struct status_member members[] = {{"forces", forces_json}, {0}};

static const struct metric metrics[] = {
    {"forces", METRIC_LENGTH, "forces", .help = "Variables and addresses that are forced."},
    {0},
};

static const struct metric_group metric_groups[] = {{"forces", .metrics = metrics}, {0}};

struct force_commands *force_commands_create(const struct environment *environment,
                                             struct command_registry *commands,
                                             struct status_registry *status,
                                             struct event_log *events, struct io_host *io_host,
                                             struct error *error)
{
    struct force_commands *forces = allocate_zeroed(sizeof *forces, error);
    if (!forces)
        return NULL;
    *forces = (struct force_commands){&environment->journal, events,
                                      event_log_register(events, "force"), io_host};
    command_registry_add(commands, definitions, forces);
    status_registry_add_members(status, members, forces);
    status_registry_add_metrics(status, metric_groups, forces);
    return forces;
}

void force_commands_destroy(struct force_commands *forces)
{
    free(forces);
}
