/* The HTTP API behind libmicrohttpd: routes, checks, pairing and commands, on a running daemon.
 *
 * The input is a digit that chooses the settings, then requests with a form feed between them. Each
 * is "METHOD PATH", headers, an empty line and a body. $V, $O and $I stand for a viewer's token, an
 * operator's and an invitation. An input that starts with { is a tokens.json. */
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "daemon_rig.h"
#include "fuzz.h"
#include "memory_transport.h"
#include "service/http/token_file.h"
#include "service/web/web_state.h"

#define CONTAINER "container: plant.plcb\n"
#define API "/api/v1/"

static const char *const settings[] = {
    CONTAINER "web: {}",
    CONTAINER "web: {anonymous: none}",
    CONTAINER "web: {listen: '[::]:8443', tls: {certificate: c, key: k}, hosts: [line1]}",
    CONTAINER "web: {url: 'https://plc.example', anonymous: viewer, waive: [tokens]}",
};

static const struct {
    uint8_t letter;
    enum key_kind kind;
    enum role role;
} placeholders[] = {
    {'V', KEY_TOKEN, ROLE_VIEWER},
    {'O', KEY_TOKEN, ROLE_OPERATOR},
    {'I', KEY_INVITATION, ROLE_OPERATOR},
};

static struct assembly *assembly;
static struct config *configs[COUNT_OF(settings)];
static struct secret secrets[COUNT_OF(placeholders)];
static struct key keys[COUNT_OF(placeholders)];

static void start(void)
{
    struct error error;
    assembly = daemon_rig_start();
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        configs[i] = config_parse("web", (const uint8_t *)settings[i], strlen(settings[i]), &error);
        if (!configs[i])
            fuzz_fail("%s", error.message);
    }
    for (size_t i = 0; i < COUNT_OF(placeholders); i++) {
        keys[i] = (struct key){.role = placeholders[i].role, .expires_ns = INT64_MAX};
        secrets[i] = key_renew(&keys[i], placeholders[i].kind);
    }
    snprintf(assembly->web->router.machine, sizeof assembly->web->router.machine, "plc.example");
}

/* Returns the text with its secrets, and raises `role` to the highest that a token in it has. */
static char *fill_in(const uint8_t *data, size_t size, size_t *length, enum role *role)
{
    char *text = NULL;
    FILE *out = open_memstream(&text, length);
    size_t copied = 0;
    for (size_t at = 0; at + 1 < size; at++) {
        for (size_t i = 0; data[at] == '$' && i < COUNT_OF(placeholders); i++) {
            if (data[at + 1] != placeholders[i].letter)
                continue;
            fwrite(data + copied, 1, at - copied, out);
            fputs(secrets[i].text, out);
            copied = at + 2;
            if (placeholders[i].role > *role)
                *role = placeholders[i].role;
        }
    }
    fwrite(data + copied, 1, size - copied, out);
    fclose(out);
    return text;
}

static void take_header(struct http_request *request, const char *name, const char *value)
{
    const struct {
        const char *name;
        const char **field;
    } headers[] = {{"Host", &request->host},
                   {"Origin", &request->origin},
                   {"Sec-Fetch-Site", &request->fetch_site},
                   {"Content-Type", &request->content_type},
                   {"Authorization", &request->authorization},
                   {"Cookie", &request->cookie}};
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        if (strcmp(headers[i].name, name) == 0)
            *headers[i].field = value;
    request->is_forwarded |= strcmp(name, "Forwarded") == 0;
    request->is_too_large |= strcmp(name, "Too-Large") == 0;
    if (strcmp(name, "Peer") == 0)
        snprintf(request->peer, sizeof request->peer, "192.0.2.%u", (unsigned char)*value);
}

/* Each text gets memory of its own, so that reading past its end is noticed. */
struct copies {
    VECTOR(void *) list;
};

static void *keep(struct copies *copies, void *copy)
{
    if (!vector_push(&copies->list, copy))
        fuzz_fail("out of memory");
    return copy;
}

static struct http_request read_request(char *text, size_t length, struct copies *copies)
{
    struct http_request request = {.peer = "127.0.0.1"};
    char *gap = memmem(text, length, "\n\n", 2);
    if (gap) {
        *gap = '\0';
        request.body_size = length - (size_t)(gap + 2 - text);
        request.body = keep(copies, fuzz_copy((const uint8_t *)gap + 2, request.body_size));
    }
    char *line = strsep(&text, "\n");
    request.method = keep(copies, strdup(strsep(&line, " ")));
    request.path = keep(copies, strdup(line ? line : ""));
    while ((line = strsep(&text, "\n"))) {
        const char *name = strsep(&line, ":");
        if (line)
            take_header(&request, name, keep(copies, strdup(line + (*line == ' '))));
    }
    return request;
}

static void check_response(const struct http_response *response)
{
    if (!text_is_printable(response->header.value, strlen(response->header.value)))
        fuzz_fail("a header holds a control character");
    if (!response->content_type || response->status >= HTTP_FAILED)
        fuzz_fail("status %d, of type %s", response->status, response->content_type);
    if (response->status == HTTP_OK && strcmp(response->content_type, "application/json") != 0)
        return;
    json_t *reply = json_loadb(response->body, response->body_size, 0, NULL);
    daemon_rig_check_reply(reply);
    if (json_is_true(json_object_get(reply, "ok")) != (response->status == HTTP_OK))
        fuzz_fail("the status %d contradicts the body", response->status);
    json_decref(reply);
}

/* For a request that was served. The least roles are stated here again, apart from the daemon's. */
static void check_right(const struct http_request *request, enum role role)
{
    static const char *const public[] = {"session", "pair", "logout"};
    static const char *const reads[] = {"status",         "vars",     "get",
                                        "events",         "stream",   "hmi.schema.get",
                                        "hmi.values.get", "sequences"};
    const bool is_api = strncmp(request->path, API, strlen(API)) == 0;
    if (!is_api && strcmp(request->path, "/metrics") != 0)
        return;
    if (request->fetch_site && strcmp(request->fetch_site, "cross-site") == 0)
        fuzz_fail("%s is served to another site", request->path);
    const char *name = is_api ? request->path + strlen(API) : "status";
    bool is_allowed = role == ROLE_OPERATOR && strcmp(name, "hmi.write") == 0;
    for (size_t i = 0; i < COUNT_OF(public); i++)
        is_allowed |= strcmp(name, public[i]) == 0;
    for (size_t i = 0; i < COUNT_OF(reads); i++)
        is_allowed |= role != ROLE_NONE && strcmp(name, reads[i]) == 0;
    if (!is_allowed)
        fuzz_fail("%s is served to the role %s", request->path, role_names[role]);
}

/* Returns whether it has written to the program. */
static bool try_request(const uint8_t *data, size_t size)
{
    enum role role = assembly->environment.config->web.anonymous;
    size_t length = 0;
    struct copies copies = {0};
    char *text = keep(&copies, fill_in(data, size, &length, &role));
    struct connection connection = {.request = read_request(text, length, &copies)};
    memory_transport_offer(assembly->web->transport, &connection);
    for (unsigned turn = 0; !connection.is_answered; turn++)
        daemon_rig_turn(turn);
    check_response(&connection.response);
    const enum http_status status = connection.response.status;
    if (status == HTTP_OK || status == HTTP_UNPROCESSABLE)
        check_right(&connection.request, role);
    const bool has_written = status == HTTP_OK && strstr(connection.request.path, "hmi.write");
    free(connection.response.allocation);
    for (uint32_t i = 0; i < copies.list.count; i++)
        free(copies.list.items[i]);
    free(copies.list.items);
    return has_written;
}

static void try_token_file(const char *text, size_t size)
{
    static struct keyring keyring;
    struct error error = {0};
    keyring.count = 0;
    if (!token_file_decode(&keyring, text, size, &error)) {
        fuzz_expect_reason(&error);
        if (keyring.count != 0)
            fuzz_fail("a refused file leaves tokens");
        return;
    }
    char *saved = token_file_encode(&keyring);
    keyring.count = 0;
    if (!saved || !token_file_decode(&keyring, saved, strlen(saved), &error))
        fuzz_fail("accepted tokens cannot be saved and read: %s", error.message);
    char *again = token_file_encode(&keyring);
    if (!again || strcmp(saved, again) != 0)
        fuzz_fail("tokens change when they are saved and read");
    free(saved);
    free(again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!assembly)
        start();
    if (size == 0)
        return 0;
    if (data[0] == '{') {
        try_token_file((const char *)data, size);
        return 0;
    }
    struct error error;
    assembly->environment.config->web = configs[data[0] % COUNT_OF(configs)]->web;
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (!keyring_add(&assembly->web->keyring, keys[i], NULL, &error))
            fuzz_fail("%s", error.message);
    bool has_written = false;
    for (size_t at = 1, length = 0; at < size; at += length + 1) {
        const uint8_t *end = memchr(data + at, '\f', size - at);
        length = end ? (size_t)(end - data) - at : size - at;
        has_written |= try_request(data + at, length);
    }
    daemon_rig_reset(has_written);
    return 0;
}
