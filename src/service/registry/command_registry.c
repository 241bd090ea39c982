#include "service/registry/command_registry.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/json/member.h"
#include "platform/yaml/name_list.h"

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

static const struct {
    bool (*accepts)(const json_t *value);
    const char *description;
} member_types[] = {
    [MEMBER_TEXT] = {is_text, "a string"},
    [MEMBER_FLAG] = {is_flag, "true or false"},
    [MEMBER_COUNT] = {is_count, "a whole number that is not negative"},
    [MEMBER_LITERAL] = {is_literal, "a string, number or Boolean"},
    [MEMBER_TEXT_LIST] = {is_text_list, "a list of one or more strings"},
    [MEMBER_LIST] = {is_list, "a list"},
};

const char *command_literal(const json_t *value, char buffer[REAL_TEXT_MAX])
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

void command_registry_add(struct command_registry *registry, const struct command_definition *table,
                          void *context)
{
    for (; table->name; table++)
        registry_list_add(&registry->commands,
                          (struct registry_entry){table->name, table, context});
}

const struct command_definition *command_registry_find(const struct command_registry *registry,
                                                       const char *name)
{
    const struct registry_entry *entry = registry_list_find(&registry->commands, name);
    return entry ? entry->definition : NULL;
}

static const struct registry_entry *find_requested(const struct registry_list *commands,
                                                   const json_t *request, struct error *error)
{
    const char *name = json_member_string(request, "command");
    if (!name) {
        error_format(error, NULL, "a request is an object such as {\"command\": \"status\"}");
        return NULL;
    }
    const struct registry_entry *entry = registry_list_find(commands, name);
    if (entry)
        return entry;
    struct name_choices choices = {.suggestion.wanted = name};
    for (uint32_t i = 0; i < commands->count; i++)
        name_choices_add(&choices, commands->entries[i].name);
    error_format(error, NULL, "unknown command '%.64s'; %s", name,
                 name_choices_advise(&choices, "commands"));
    return NULL;
}

/* An unknown member is refused. If it were ignored, an older daemon would do something other than
 * what a newer client meant. */
static bool check_member_name(const struct command_definition *command, const char *name,
                              struct error *error)
{
    if (strcmp(name, "command") == 0 || strcmp(name, "id") == 0)
        return true;
    struct name_choices choices = {.suggestion.wanted = name};
    for (const struct command_member *member = command->members; member->name; member++) {
        if (strcmp(member->name, name) == 0)
            return true;
        name_choices_add(&choices, member->name);
    }
    return error_set(error, NULL, "unknown member '%.64s'; %s", name,
                     name_choices_advise(&choices, "members"));
}

static bool check_members(const struct command_definition *command, json_t *request,
                          struct error *error)
{
    for (void *at = json_object_iter(request); at; at = json_object_iter_next(request, at))
        if (!check_member_name(command, json_object_iter_key(at), error))
            return false;
    for (const struct command_member *member = command->members; member->name; member++) {
        const json_t *value = json_object_get(request, member->name);
        if (value ? !member_types[member->type].accepts(value) : member->required)
            return error_set(error, NULL, "'%s' must be %s", member->name,
                             member_types[member->type].description);
    }
    return true;
}

void command_registry_run(struct command_registry *registry, struct call *call, json_t *request)
{
    struct error error;
    const struct registry_entry *entry = find_requested(&registry->commands, request, &error);
    const struct command_definition *command = entry ? entry->definition : NULL;
    if (command && !command->runs_during_swap && command_registry_defer(registry, call, request))
        return;
    if (!call->id)
        call->id = json_incref(json_object_get(request, "id"));
    if (!command)
        call_fail(call, "%s", error.message);
    else if (!check_members(command, request, &error))
        call_fail(call, "%s: %s", command->name, error.message);
    else
        command->handle(entry->context, call, request);
}

bool command_registry_defer(struct command_registry *registry, struct call *call, json_t *request)
{
    if (!registry->is_swapping)
        return false;
    if (vector_push(&registry->deferred, (struct deferred_call){call, request}))
        json_incref(request);
    else
        call_succeed(call, NULL);
    return true;
}

void command_registry_begin_swap(struct command_registry *registry)
{
    registry->is_swapping = true;
}

void command_registry_end_swap(struct command_registry *registry)
{
    struct deferred_call *calls = registry->deferred.items;
    const uint32_t count = registry->deferred.count;
    memset(&registry->deferred, 0, sizeof registry->deferred);
    registry->is_swapping = false;
    for (uint32_t i = 0; i < count; i++) {
        if (registry->environment->is_stopping)
            call_fail(calls[i].call, "the daemon is shutting down");
        else
            command_registry_run(registry, calls[i].call, calls[i].request);
        json_decref(calls[i].request);
    }
    free(calls);
}
