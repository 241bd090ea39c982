#include "tools/client/invocation.h"

#include <stdio.h>
#include <string.h>

#include "platform/json/make.h"
#include "platform/json/member.h"
#include "tools/client/connection.h"

enum {
    TIMEOUT_SECONDS = 10,
    LONG_TIMEOUT_SECONDS = 600, /* for native code, or a slow disk */
};

void ctl_print_json(const json_t *value)
{
    json_dumpf(value, stdout, 0);
    putchar('\n');
}

enum ctl_exit ctl_fail(const struct ctl_invocation *invocation, enum ctl_exit status,
                       const char *message)
{
    fprintf(stderr, "plcvmctl: %s\n", message);
    if (invocation->json) {
        json_t *refusal = json_pack("{s:b, s:s}", "ok", false, "error", message);
        ctl_print_json(refusal);
        json_decref(refusal);
    }
    return status;
}

enum ctl_exit ctl_out_of_memory(const struct ctl_invocation *invocation)
{
    return ctl_fail(invocation, CTL_EXIT_REFUSED, "out of memory");
}

enum ctl_exit ctl_request(const struct ctl_invocation *invocation, json_t *request, json_t **reply)
{
    if (!request)
        return ctl_fail(invocation, CTL_EXIT_USAGE, "the arguments must be UTF-8 text");
    struct error error;
    const bool takes_long =
        strcmp(invocation->command, "reload") == 0 || strcmp(invocation->command, "record") == 0;
    const int timeout = takes_long ? LONG_TIMEOUT_SECONDS : TIMEOUT_SECONDS;
    json_t *answer = ctl_exchange(invocation->socket, request, timeout, &error);
    json_decref(request);
    if (!answer)
        return ctl_fail(invocation, CTL_EXIT_UNREACHABLE, error.message);
    if (json_member_flag(answer, "ok")) {
        *reply = answer;
        return CTL_EXIT_DONE;
    }
    ctl_fail(invocation, CTL_EXIT_REFUSED, json_member_text(answer, "error"));
    json_decref(answer);
    return CTL_EXIT_REFUSED;
}

enum ctl_exit ctl_run(const struct ctl_invocation *invocation, json_t *request,
                      ctl_reply_handler *handle)
{
    json_t *reply = NULL;
    enum ctl_exit status = ctl_request(invocation, request, &reply);
    if (status != CTL_EXIT_DONE)
        return status;
    if (invocation->json)
        ctl_print_json(reply);
    status = handle(invocation, reply);
    json_decref(reply);
    return status;
}

json_t *ctl_names_request(const struct ctl_invocation *invocation, const char *command)
{
    json_t *names = json_array();
    for (int i = 0; names && i < invocation->argument_count; i++)
        names = json_make_append(names, json_string(invocation->arguments[i]));
    return json_pack("{s:s, s:o}", "command", command, "names", names);
}
