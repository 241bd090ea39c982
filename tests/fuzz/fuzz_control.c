/* The input is all that a client sends on the control socket. Each line that is not blank must get
 * one reply, with its id, and the daemon must be able to restart afterwards. */
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "daemon_rig.h"
#include "fuzz.h"
#include "service/control/control_client.h"

struct session {
    struct control_client *client; /* NULL once it has finished */
    const char *requests;          /* from the first that has no reply yet */
    const char *end;
    VECTOR(char) received;
    bool has_succeeded;
};

static void on_finished(void *context, struct control_client *client)
{
    ((struct session *)context)->client = NULL;
    control_client_destroy(client);
}

static void on_backlog(void *context, struct control_client *client)
{
    (void)context, (void)client;
}

/* Returns false if only blank lines are left. The request is NULL if it is not JSON. */
static bool take_request(struct session *session, json_t **request)
{
    while (session->requests < session->end) {
        const char *line = session->requests;
        const char *line_break = memchr(line, '\n', (size_t)(session->end - line));
        const size_t length = (size_t)((line_break ? line_break : session->end) - line);
        session->requests += length + (line_break != NULL);
        for (size_t i = 0; i < length; i++) {
            if (line[i] != ' ' && line[i] != '\r') {
                *request = json_loadb(line, length, JSON_REJECT_DUPLICATES, NULL);
                return true;
            }
        }
    }
    return false;
}

static void check_reply(struct session *session, const char *line, size_t length)
{
    json_t *request = NULL;
    if (!take_request(session, &request))
        fuzz_fail("a reply to no request");
    json_t *reply = json_loadb(line, length, JSON_REJECT_DUPLICATES, NULL);
    daemon_rig_check_reply(reply);
    const json_t *id = json_object_get(request, "id");
    if (id && !json_equal(id, json_object_get(reply, "id")))
        fuzz_fail("the id does not come back unchanged");
    if (json_is_true(json_object_get(reply, "ok"))) {
        session->has_succeeded = true;
        /* So that the next request meets what a write or a pause has led to. */
        daemon_rig_step();
    }
    json_decref(request);
    json_decref(reply);
}

/* Returns whether anything came. */
static bool receive(struct session *session, int socket)
{
    char bytes[1 << 14];
    const ssize_t count = recv(socket, bytes, sizeof bytes, 0);
    if (count <= 0)
        return false;
    if (!vector_reserve(&session->received, (size_t)count))
        fuzz_fail("out of memory");
    memcpy(session->received.items + session->received.count, bytes, (size_t)count);
    session->received.count += (uint32_t)count;
    char *line = session->received.items;
    for (const char *end; (end = memchr(line, '\n', session->received.count));) {
        check_reply(session, line, (size_t)(end - line));
        session->received.count -= (uint32_t)(end + 1 - line);
        memmove(line, end + 1, session->received.count);
    }
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct assembly *assembly;
    if (!assembly)
        assembly = daemon_rig_start();
    if (size > CONTROL_MAX_REQUEST)
        return 0;
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) != 0 ||
        send(ends[0], data, size, 0) != (ssize_t)size || shutdown(ends[0], SHUT_WR) != 0)
        fuzz_fail("cannot send the input");
    struct session session = {.requests = (const char *)data, .end = (const char *)data + size};
    session.client = control_client_create(
        ends[1],
        (struct control_client_owner){assembly->environment.loop, &assembly->commands,
                                      assembly->controller, on_finished, on_backlog, &session});
    for (unsigned turn = 0; session.client; turn++) {
        daemon_rig_turn(turn);
        while (receive(&session, ends[0]))
            turn = 0;
    }
    json_t *request = NULL;
    if (take_request(&session, &request) || session.received.count > 0)
        fuzz_fail("a request has no whole reply");
    close(ends[0]);
    free(session.received.items);
    daemon_rig_reset(session.has_succeeded);
    return 0;
}
