/* force and unforce. */
#include "core/io/force.h"
#include "platform/json/make.h"
#include "platform/json/member.h"
#include "service/daemon/commands.h"
#include "service/daemon/events.h"
#include "service/daemon/field.h"

static json_t *force_json(const struct force *force)
{
    return json_pack("{s:o, s:o, s:I}", "name", json_make_text(force->name), "value",
                     json_make_text(force->value), "uid", (json_int_t)force->uid);
}

json_t *field_forces_json(const struct service *service)
{
    json_t *forces = json_array();
    for (uint32_t i = 0; i < force_count(service->io_host); i++)
        forces = json_make_append(forces, force_json(force_at(service->io_host, i)));
    return forces;
}

/* A release has no value. */
static void log_force(const struct call *call, const char *name, const char *value)
{
    const struct journal *journal = &call->service->journal;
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
    events_emit(call->service, EVENT_FORCE,
                json_pack("{s:o, s:o, s:I}", "name", json_make_text(name), "value",
                          json_make_text(value), "uid", (json_int_t)call->caller.uid));
}

void command_force(struct call *call, const json_t *request)
{
    char buffer[REAL_TEXT_MAX];
    struct error error;
    const struct force *force = force_set(
        call->service->io_host, json_member_string(request, "name"),
        commands_literal(json_object_get(request, "value"), buffer), call->caller.uid, &error);
    if (!force) {
        call_fail(call, "%s", error.message);
        return;
    }
    log_force(call, force->name, force->value);
    call_succeed(call, force_json(force));
}

static bool release(const struct call *call, uint32_t index, json_t *released, struct error *error)
{
    json_t *name = json_make_text(force_at(call->service->io_host, index)->name);
    if (json_array_append_new(released, name) != 0)
        return error_out_of_memory(error);
    if (!force_release(call->service->io_host, index, error))
        return false;
    log_force(call, json_string_value(name), NULL);
    return true;
}

void command_unforce(struct call *call, const json_t *request)
{
    struct io_host *io_host = call->service->io_host;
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
                        release(call, index, released, &error));
    while (all && done && force_count(io_host) > 0)
        done = release(call, 0, released, &error);
    if (done)
        call_succeed(call, json_pack("{s:O}", "released", released));
    else
        call_fail(call, "%s", error.message);
    json_decref(released);
}
