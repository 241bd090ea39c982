/* A daemon as the adapter's target. The session lasts as long as the one connection. */
#include <stdlib.h>
#include <unistd.h>

#include "platform/json/member.h"
#include "tools/client/connection.h"
#include "tools/dap/target.h"

enum {
    TIMEOUT_SECONDS = 60
};

struct daemon_target {
    struct dap_target target; /* first, so that a pointer to it can be cast to this struct */
    int descriptor;
};

static json_t *ask(struct dap_target *target, json_t *request, struct error *error)
{
    const struct daemon_target *daemon = (struct daemon_target *)target;
    json_t *reply = ctl_ask(daemon->descriptor, "the daemon", request, error);
    if (json_member_flag(reply, "ok"))
        return reply;
    if (reply) {
        error_format(error, NULL, "%s", json_member_text(reply, "error"));
    } else {
        target->is_lost = true;
        target->loss = *error;
    }
    json_decref(reply);
    return NULL;
}

static void destroy(struct dap_target *target)
{
    close(((struct daemon_target *)target)->descriptor);
    free(target);
}

struct dap_target *dap_attach_daemon(const char *socket_path, struct error *error)
{
    struct daemon_target *daemon = malloc(sizeof *daemon);
    if (!daemon) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *daemon =
        (struct daemon_target){.target = {.ask = ask, .destroy = destroy},
                               .descriptor = ctl_connect(socket_path, TIMEOUT_SECONDS, error)};
    if (daemon->descriptor < 0) {
        free(daemon);
        return NULL;
    }
    json_t *request = json_pack("{s:s}", "command", "debug.attach");
    json_t *reply = ask(&daemon->target, request, error);
    const bool is_attached = reply != NULL;
    json_decref(request);
    json_decref(reply);
    if (is_attached)
        return &daemon->target;
    destroy(&daemon->target);
    return NULL;
}
