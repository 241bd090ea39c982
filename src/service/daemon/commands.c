#include "service/daemon/commands.h"

#include <stdio.h>
#include <string.h>

#include "platform/json/member.h"
#include "platform/yaml/name_list.h"
#include "service/daemon/debugger.h"
#include "service/daemon/recording_saver.h"
#include "service/daemon/reloader.h"
#include "service/daemon/web.h"

enum {
    MAX_MEMBERS = 4
};

struct member_type {
    bool (*accepts)(const json_t *value);
    const char *description;
};

struct member {
    const char *name;
    const struct member_type *type;
    bool required;
};

struct command {
    const char *name;
    void (*handle)(struct call *call, const json_t *request);
    struct member members[MAX_MEMBERS + 1]; /* ends with one that has no name */
    enum role least_role;                   /* that may call it over HTTP */
};

static bool is_text(const json_t *value)
{
    return json_is_string(value);
}

static bool is_flag(const json_t *value)
{
    return json_is_boolean(value);
}

static bool is_count(const json_t *value)
{
    return json_is_integer(value) && json_integer_value(value) >= 0;
}

static bool is_literal(const json_t *value)
{
    return json_is_string(value) || json_is_number(value) || json_is_boolean(value);
}

static bool is_text_list(const json_t *value)
{
    for (size_t i = 0; i < json_array_size(value); i++)
        if (!is_text(json_array_get(value, i)))
            return false;
    return json_array_size(value) > 0;
}

static bool is_list(const json_t *value)
{
    return json_is_array(value);
}

static const struct member_type text = {is_text, "a string"};
static const struct member_type flag = {is_flag, "true or false"};
static const struct member_type count = {is_count, "a whole number that is not negative"};
static const struct member_type literal = {is_literal, "a string, number or Boolean"};
static const struct member_type text_list = {is_text_list, "a list of one or more strings"};
static const struct member_type list = {is_list, "a list"};

static const struct command commands[] = {
    {"status", command_status, {{"histograms", &flag, false}}, ROLE_VIEWER},
    {"vars", command_vars, {{"prefix", &text, false}, {"offset", &count, false}}, ROLE_VIEWER},
    {"get", command_get, {{"names", &text_list, true}}, ROLE_VIEWER},
    {"set", command_set, {{"name", &text, true}, {"value", &literal, true}}, ROLE_NONE},
    {"hmi.schema.get", command_hmi_schema, {{0}}, ROLE_VIEWER},
    {"hmi.values.get", command_hmi_values, {{0}}, ROLE_VIEWER},
    {"hmi.write",
     command_hmi_write,
     {{"name", &text, true}, {"value", &literal, true}, {"dry_run", &flag, false}},
     ROLE_OPERATOR},
    {"force", command_force, {{"name", &text, true}, {"value", &literal, true}}, ROLE_NONE},
    {"unforce", command_unforce, {{"name", &text, false}, {"all", &flag, false}}, ROLE_NONE},
    {"start", command_start, {{0}}, ROLE_NONE},
    {"stop", command_stop, {{0}}, ROLE_NONE},
    {"restart", command_restart, {{"mode", &text, false}}, ROLE_NONE},
    {"record", command_record, {{"action", &text, true}}, ROLE_NONE},
    {"reload",
     command_reload,
     {{"dry_run", &flag, false}, {"restart_sequences", &flag, false}},
     ROLE_NONE},
    {"events",
     command_events,
     {{"kinds", &text_list, false},
      {"recent", &count, false},
      {"cursor", &text, false},
      {"follow", &flag, false}},
     ROLE_VIEWER},
    {"trace",
     command_trace,
     {{"names", &text_list, false}, {"trace", &count, false}, {"end", &flag, false}},
     ROLE_NONE},
    {"sequences",
     command_sequences,
     {{"name", &text, false}, {"offset", &count, false}},
     ROLE_VIEWER},
    {"pair",
     command_pair,
     {{"role", &text, false},
      {"name", &text, false},
      {"expires_s", &count, false},
      {"token", &flag, false}},
     ROLE_NONE},
    {"debug.attach", command_debug_attach, {{0}}, ROLE_NONE},
    {"debug.detach", command_debug_detach, {{0}}, ROLE_NONE},
    {"debug.program", command_debug_program, {{0}}, ROLE_NONE},
    {"debug.state", command_debug_state, {{0}}, ROLE_NONE},
    {"debug.breakpoints",
     command_debug_breakpoints,
     {{"file", &text, true}, {"breakpoints", &list, true}},
     ROLE_NONE},
    {"debug.pause", command_debug_pause, {{0}}, ROLE_NONE},
    {"debug.resume", command_debug_resume, {{"how", &text, false}}, ROLE_NONE},
    {"debug.variables",
     command_debug_variables,
     {{"of", &text, true},
      {"frame", &count, false},
      {"offset", &count, false},
      {"count", &count, false}},
     ROLE_NONE},
    {"debug.evaluate",
     command_debug_evaluate,
     {{"expression", &text, true}, {"frame", &count, false}},
     ROLE_NONE},
    {"debug.set",
     command_debug_set,
     {{"expression", &text, true}, {"value", &literal, true}, {"frame", &count, false}},
     ROLE_NONE},
    {"tokens", command_tokens, {{0}}, ROLE_NONE},
    {"revoke", command_revoke, {{"name", &text, true}}, ROLE_NONE},
};

const char *commands_literal(const json_t *value, char buffer[REAL_TEXT_MAX])
{
    if (json_is_string(value))
        return json_string_value(value);
    if (json_is_boolean(value))
        return json_is_true(value) ? "TRUE" : "FALSE";
    if (json_is_integer(value))
        snprintf(buffer, REAL_TEXT_MAX, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else
        real_text_format(json_real_value(value), false, buffer);
    return buffer;
}

bool commands_least_role(const char *name, enum role *role)
{
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(commands[i].name, name) == 0) {
            *role = commands[i].least_role;
            return true;
        }
    }
    return false;
}

static const struct command *find_command(const json_t *request, struct error *error)
{
    const char *name = json_member_string(request, "command");
    if (!name) {
        error_format(error, NULL, "a request is an object such as {\"command\": \"status\"}");
        return NULL;
    }
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (strcmp(commands[i].name, name) == 0)
            return &commands[i];
    struct name_choices choices = {.suggestion.wanted = name};
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        name_choices_add(&choices, commands[i].name);
    error_format(error, NULL, "unknown command '%.64s'; %s", name,
                 name_choices_advise(&choices, "commands"));
    return NULL;
}

/* Ignoring a member would let an older daemon do something other than what a client meant. */
static bool check_member_name(const struct command *command, const char *name, struct error *error)
{
    if (strcmp(name, "command") == 0 || strcmp(name, "id") == 0)
        return true;
    struct name_choices choices = {.suggestion.wanted = name};
    for (const struct member *member = command->members; member->name; member++) {
        if (strcmp(member->name, name) == 0)
            return true;
        name_choices_add(&choices, member->name);
    }
    return error_set(error, NULL, "unknown member '%.64s'; %s", name,
                     name_choices_advise(&choices, "members"));
}

static bool check_members(const struct command *command, json_t *request, struct error *error)
{
    for (void *at = json_object_iter(request); at; at = json_object_iter_next(request, at))
        if (!check_member_name(command, json_object_iter_key(at), error))
            return false;
    for (const struct member *member = command->members; member->name; member++) {
        const json_t *value = json_object_get(request, member->name);
        if (value ? !member->type->accepts(value) : member->required)
            return error_set(error, NULL, "'%s' must be %s", member->name,
                             member->type->description);
    }
    return true;
}

void commands_run(struct call *call, json_t *request)
{
    struct error error;
    const struct command *command = find_command(request, &error);
    if (command && command->handle != command_status &&
        reloader_defers(call->service->reloader, call, request))
        return;
    if (!call->id)
        call->id = json_incref(json_object_get(request, "id"));
    if (!command)
        call_fail(call, "%s", error.message);
    else if (!check_members(command, request, &error))
        call_fail(call, "%s: %s", command->name, error.message);
    else
        command->handle(call, request);
}
