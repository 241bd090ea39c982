#include "service/registry/call.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "platform/json/make.h"

struct caller caller_over_http(enum role role, const char *token_name, const char *address)
{
    struct caller caller = {.uid = (uid_t)-1, .role = role};
    snprintf(caller.name, sizeof caller.name, "%s", token_name ? token_name : KEY_NAME_OF_NOBODY);
    snprintf(caller.address, sizeof caller.address, "%s", address);
    return caller;
}

struct caller_text caller_describe(const struct caller *caller)
{
    struct caller_text who;
    if (caller->role == ROLE_NONE)
        snprintf(who.text, sizeof who.text, "uid %u", caller->uid);
    else
        snprintf(who.text, sizeof who.text, "%s at %s", caller->name, caller->address);
    return who;
}

struct call *call_create(struct caller caller, call_receiver *receive, void *context)
{
    struct call *call = malloc(sizeof *call);
    if (call)
        *call = (struct call){.caller = caller, .receive = receive, .context = context};
    return call;
}

void call_abandon(struct call *call)
{
    call->receive = NULL;
    call->connection = NULL; /* or a debugger could attach to a connection that is closed */
}

static void answer(struct call *call, bool ok, json_t *members)
{
    json_t *reply = json_pack("{s:b}", "ok", ok);
    const bool complete = json_object_update(reply, members) == 0 &&
                          (!call->id || json_object_set(reply, "id", call->id) == 0);
    if (call->receive)
        call->receive(call->context, complete ? reply : NULL);
    json_decref(reply);
    json_decref(members);
    json_decref(call->id);
    free(call);
}

void call_succeed(struct call *call, json_t *result)
{
    if (result)
        answer(call, true, result);
    else
        call_fail(call, "out of memory");
}

void call_fail(struct call *call, const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    answer(call, false, json_pack("{s:o}", "error", json_make_text(message)));
}
