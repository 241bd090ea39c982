/* `plcvmctl pair`, `tokens` and `revoke` manage who may use the web server. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "base/time_text.h"
#include "platform/json/member.h"
#include "tools/client/commands.h"
#include "tools/client/qr_code.h"
#include "tools/client/table.h"

struct span {
    char text[32];
};

static struct span time_left(const json_t *invitation)
{
    const long long seconds = json_member_integer(invitation, "expires_s");
    struct span span;
    if (seconds < 120)
        snprintf(span.text, sizeof span.text, "%lld s", seconds);
    else if (seconds < 7200)
        snprintf(span.text, sizeof span.text, "%lld min", (seconds + 30) / 60);
    else
        snprintf(span.text, sizeof span.text, "%lld h", (seconds + 1800) / 3600);
    return span;
}

static enum ctl_exit print_pairing(const struct ctl_invocation *invocation, const json_t *reply)
{
    if (!json_member_flag(reply, "lasting"))
        fputs("plcvmctl: there is no state_dir, so the token ends with the daemon\n", stderr);
    if (invocation->json)
        return CTL_EXIT_DONE;
    if (json_object_get(reply, "token")) {
        puts(json_member_text(reply, "token"));
        return CTL_EXIT_DONE;
    }
    if (!qr_code_print(json_member_text(reply, "url")))
        fputs("plcvmctl: the QR code could not be made\n", stderr);
    printf("\n%s\n\nThe first browser to open this within %s becomes the %s '%s'.\n",
           json_member_text(reply, "url"), time_left(reply).text, json_member_text(reply, "role"),
           json_member_text(reply, "name"));
    return CTL_EXIT_DONE;
}

enum ctl_exit ctl_pair(const struct ctl_invocation *invocation)
{
    const char *expires = invocation->values[CTL_EXPIRES];
    int64_t ns = 0;
    struct error error;
    if (expires && !time_text_parse(TIME_FORM_DURATION, expires, strlen(expires), &ns, &error)) {
        error_prefix(&error, "--expires");
        return ctl_fail(invocation, CTL_EXIT_USAGE, error.message);
    }
    json_t *request =
        json_pack("{s:s, s:b}", "command", "pair", "token", invocation->variant != NULL);
    const char *role = invocation->values[CTL_ROLE];
    const char *name = invocation->values[CTL_NAME];
    const json_int_t seconds = ns > 0 ? ns / NS_PER_SECOND : 0;
    if ((role && json_object_set_new(request, "role", json_string(role)) != 0) ||
        (name && json_object_set_new(request, "name", json_string(name)) != 0) ||
        (expires && json_object_set_new(request, "expires_s", json_integer(seconds)) != 0)) {
        json_decref(request);
        request = NULL;
    }
    return ctl_run(invocation, request, print_pairing);
}

static void add_keys(struct ctl_table *table, const json_t *keys)
{
    for (size_t i = 0; i < json_array_size(keys); i++) {
        const json_t *key = json_array_get(keys, i);
        const time_t created = (time_t)json_member_integer(key, "created");
        struct tm local;
        char date[32] = "-";
        char state[64] = "paired";
        if (localtime_r(&created, &local))
            strftime(date, sizeof date, "%F %R", &local);
        if (json_is_integer(json_object_get(key, "expires_s")))
            snprintf(state, sizeof state, "invited, %s left", time_left(key).text);
        ctl_table_add(table, json_member_text(key, "name"));
        ctl_table_add(table, json_member_text(key, "role"));
        ctl_table_add(table, date);
        ctl_table_add(table, state);
    }
}

static enum ctl_exit print_tokens(const struct ctl_invocation *invocation, const json_t *reply)
{
    static const char *const headings[] = {"NAME", "ROLE", "SINCE", "STATE"};
    const json_t *tokens = json_object_get(reply, "tokens");
    const json_t *invitations = json_object_get(reply, "invitations");
    if (invocation->json)
        return CTL_EXIT_DONE;
    if (json_array_size(tokens) + json_array_size(invitations) == 0) {
        puts("there are no tokens; 'plcvmctl pair' invites a browser");
        return CTL_EXIT_DONE;
    }
    struct ctl_table table = {.layout = "llll"};
    ctl_table_add_row(&table, headings);
    add_keys(&table, tokens);
    add_keys(&table, invitations);
    return ctl_table_finish(&table) ? CTL_EXIT_DONE : ctl_out_of_memory(invocation);
}

enum ctl_exit ctl_tokens(const struct ctl_invocation *invocation)
{
    return ctl_run(invocation, json_pack("{s:s}", "command", "tokens"), print_tokens);
}

static enum ctl_exit print_revocation(const struct ctl_invocation *invocation, const json_t *reply)
{
    if (!invocation->json)
        printf("revoked %s\n", json_member_text(reply, "name"));
    return CTL_EXIT_DONE;
}

enum ctl_exit ctl_revoke(const struct ctl_invocation *invocation)
{
    return ctl_run(invocation,
                   json_pack("{s:s, s:s}", "command", "revoke", "name", invocation->arguments[0]),
                   print_revocation);
}
