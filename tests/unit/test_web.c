/* The web server's settings, checks and stores, without a socket. */
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/scheduler/task_stats.h"
#include "service/http/backlog.h"
#include "service/http/route.h"
#include "service/http/token_file.h"
#include "service/start_stop/start_stop.h"
#include "service/status/status_command.h"
#include "suite.h"

#define TLS "tls: {certificate: c, key: k}"
#define NETWORK "listen: '0.0.0.0:8443', " TLS
#define PROXIED "url: 'https://plc.example:443/'"

static struct config *config;
static struct keyring keyring;
static struct router router;
static struct error error;
static struct command_registry commands;
static struct status_registry reports;
static struct status_command *status_command;
static struct start_stop *start_stop;

static struct config *parse(const char *members)
{
    char text[512];
    snprintf(text, sizeof text, "container: a.plcb\nweb: {%s}", members);
    return config_parse("x.yaml", (const uint8_t *)text, strlen(text), &error);
}

static bool find_least_role(const void *registry, const char *name, enum role *role)
{
    const struct command_definition *command = command_registry_find(registry, name);
    *role = command ? command->least_role : ROLE_OPERATOR;
    return command || strcmp(name, "write") == 0;
}

static void set_up(void)
{
    ck_assert_int_ge(sodium_init(), 0);
    keyring = (struct keyring){0};
    /* The tests need only what these register, and run none of it. */
    commands = (struct command_registry){0};
    reports = (struct status_registry){0};
    status_command = status_command_create(NULL, NULL, &commands, &reports, &error);
    start_stop = start_stop_create(NULL, &commands, NULL, &error);
}

static void tear_down(void)
{
    status_command_destroy(status_command);
    start_stop_destroy(start_stop);
    config_destroy(config);
    config = NULL;
}

static void configure(const char *members)
{
    config = parse(members);
    ck_assert_msg(config != NULL, "%s", error.message);
    router = (struct router){&config->web, find_least_role,          &commands,
                             &keyring,     .machine = "line1.plant", .cookie = "plcvm-80"};
}

static struct secret add_key(enum key_kind kind, enum role role, int64_t expires_ns)
{
    const struct key key = {.role = role, .expires_ns = expires_ns};
    return key_renew(keyring_add(&keyring, key, NULL, &error), kind);
}

static int status_at(struct http_request request, int64_t now_ns)
{
    request.method = request.method ? request.method : "POST";
    request.host = request.host ? request.host : "localhost";
    request.content_type = request.content_type ? request.content_type : "application/json";
    request.body_size = request.body ? strlen(request.body) : 0;
    const struct route route = route_request(&router, &request, now_ns);
    json_decref(route.body);
    return route.action == ROUTE_REFUSE ? (int)route.status : HTTP_OK;
}

static int status_of(struct http_request request)
{
    return status_at(request, 0);
}

static const struct {
    const char *members;
    enum role anonymous;
} accepted[] = {
    {"", ROLE_OPERATOR},
    {"listen: '[::1]:80'", ROLE_OPERATOR},
    {"listen: '127.8.0.1:80', anonymous: viewer", ROLE_VIEWER},
    {"url: 'http://localhost:9000'", ROLE_OPERATOR},
    {"hosts: [plc.example]", ROLE_NONE},
    {PROXIED, ROLE_NONE},
    {NETWORK, ROLE_NONE},
    {"listen: '[::]:80', waive: [tls]", ROLE_NONE},
    {NETWORK ", waive: [tokens]", ROLE_VIEWER},
    {NETWORK ", waive: [tokens], anonymous: operator", ROLE_OPERATOR},
};

START_TEST(the_role_without_a_token_follows_from_who_can_connect)
{
    configure(accepted[_i].members);
    ck_assert_int_eq(config->web.anonymous, accepted[_i].anonymous);
}
END_TEST

static const char *const refused[][2] = {
    {"listen: '0.0.0.0:80'", "needs web.tls"},
    {"listen: '[::]:80', waive: [tokens]", "needs web.tls"},
    {"listen: '[::ffff:192.0.2.1]:80'", "needs web.tls"},
    {NETWORK ", anonymous: viewer", "waive: [tokens]"},
    {PROXIED ", anonymous: operator, waive: [tls]", "waive: [tokens]"},
    {"url: 'http://plc.example'", "needs https"},
    {"url: 'https://plc.example/line1'", "without a path"},
    {"url: plc.example", "not a URL"},
    {"listen: 'localhost:80'", "numeric address"},
    {"listen: 127.0.0.1", "numeric address"},
    {"listen: '127.0.0.1:65536'", "numeric address"},
    {"listen: [a]", "numeric address"},
    {"tls: {key: k}", "both"},
    {"hosts: ['a:80']", "without a port"},
    {"waive: [all]", "neither tls nor tokens"},
    {"anonymous: admin", "not one of"},
    {"lisen: x", "did you mean 'listen'"},
};

START_TEST(unsafe_and_mistaken_settings_are_refused_with_their_place)
{
    ck_assert_ptr_null(parse(refused[_i][0]));
    ck_assert_msg(strstr(error.message, "x.yaml:2:") && strstr(error.message, refused[_i][1]), "%s",
                  error.message);
}
END_TEST

static const struct {
    const char *members;
    const char *host;
    const char *origin;
    int status;
} visits[] = {
    {"", "LOCALHOST:9", "http://localhost:9", 200},
    {"", "[::1]:8080", NULL, 200},
    {"", "localhost.other.example", NULL, 421},
    {"", "127.0.0.1.other.example", NULL, 421},
    {"", "192.0.2.1", NULL, 421},
    {"", "line1", NULL, 421},
    {"", "", NULL, 400},
    {"", "localhost:80@other.example", NULL, 400},
    {"", "[::1", NULL, 400},
    {"", "localhost:8080", "http://localhost:8081", 403},
    {"", "localhost:8080", "https://localhost:8080", 403},
    {"", "localhost", "http://localhost.other.example", 403},
    {"", "localhost", "null", 403},
    {NETWORK, "192.0.2.1:8443", "https://192.0.2.1:8443", 200},
    {NETWORK, "192.0.2.1:8443", "http://192.0.2.1:8443", 403},
    {NETWORK, "line1", NULL, 200},
    {NETWORK, "line1.plant", NULL, 200},
    {NETWORK, "Line1.local", NULL, 200},
    {NETWORK, "line1.other.example", NULL, 421},
    {NETWORK, "line", NULL, 421},
    {NETWORK ", hosts: [a.example, b.example]", "b.example:8443", NULL, 200},
    {PROXIED, "plc.example", "https://plc.example", 200},
    {PROXIED, "127.0.0.1:8080", "https://plc.example", 200},
    {PROXIED, "plc.example", "https://plc.example:444", 403},
};

START_TEST(hosts_and_origins)
{
    configure(visits[_i].members);
    const struct http_request request = {.method = "GET",
                                         .path = "/api/v1/session",
                                         .host = visits[_i].host,
                                         .origin = visits[_i].origin};
    ck_assert_int_eq(status_of(request), visits[_i].status);
}
END_TEST

START_TEST(a_proxy_is_served_once_it_is_configured_or_tokens_are_needed)
{
    configure(_i == 0 ? PROXIED ", waive: [tokens]" : "anonymous: none");
    const struct http_request request = {.method = "GET", .path = "/", .is_forwarded = true};
    ck_assert_int_eq(status_of(request), 200);
}
END_TEST

START_TEST(a_token_decides_the_role_whatever_strangers_get)
{
    configure(_i == 0 ? "anonymous: none" : "anonymous: operator");
    static const char *const paths[] = {"/api/v1/status", "/api/v1/write", "/api/v1/stop"};
    static const int statuses[][3] = {[ROLE_VIEWER] = {200, 403, 403}, {200, 200, 403}};
    for (enum role role = ROLE_VIEWER; role <= ROLE_OPERATOR; role++) {
        const struct secret token = add_key(KEY_TOKEN, role, 0);
        char bearer[128];
        char cookie[128];
        snprintf(bearer, sizeof bearer, "bearer %s", token.text);
        snprintf(cookie, sizeof cookie, "plcvm-80=old;; plcvm-80; plcvm-80=%s; a", token.text);
        for (size_t i = 0; i < COUNT_OF(paths); i++) {
            const struct http_request by_header = {.path = paths[i], .authorization = bearer};
            const struct http_request by_cookie = {.path = paths[i], .cookie = cookie};
            ck_assert_int_eq(status_of(by_header), statuses[role][i]);
            ck_assert_int_eq(status_of(by_cookie), statuses[role][i]);
        }
    }
    ck_assert_int_eq(status_of((struct http_request){.path = paths[0], .authorization = "Bearer "}),
                     401);
    ck_assert_int_eq(status_of((struct http_request){.path = paths[0], .cookie = "plcvm-80="}),
                     _i == 0 ? 401 : 200);
}
END_TEST

START_TEST(an_invitation_ends_on_time_and_a_lockout_too)
{
    configure("anonymous: none");
    const int64_t minute = 60 * NS_PER_SECOND;
    char body[128];
    snprintf(body, sizeof body, "{\"invitation\": \"%s\"}",
             add_key(KEY_INVITATION, ROLE_VIEWER, 2 * minute).text);
    const struct http_request right = {.path = "/api/v1/pair", .body = body};
    const struct http_request wrong = {.path = "/api/v1/pair", .body = "{\"invitation\": \"\"}"};
    for (int i = 0; i < THROTTLE_ATTEMPTS; i++)
        ck_assert_int_eq(status_at(wrong, i), 401);
    ck_assert_int_eq(status_at(right, minute - 1), 429);
    ck_assert_int_eq(status_at(right, minute), 200);
    ck_assert_int_eq(status_at(right, 2 * minute - 1), 200);
    ck_assert_int_eq(status_at(right, 2 * minute), 401);
}
END_TEST

START_TEST(changing_address_gains_few_attempts)
{
    struct throttle throttle = {0};
    int attempts = 0;
    for (int i = 0; i < 1000; i++) {
        char peer[HTTP_PEER_MAX];
        snprintf(peer, sizeof peer, "2001:db8::%d", i);
        if (throttle_wait(&throttle, peer, i) == 0) {
            throttle_count_failure(&throttle, peer, i);
            attempts++;
        }
    }
    ck_assert_int_eq(attempts, THROTTLE_PEERS + THROTTLE_ATTEMPTS);
}
END_TEST

START_TEST(a_full_keyring_is_stored_without_its_invitations)
{
    add_key(KEY_INVITATION, ROLE_OPERATOR, 1);
    struct secret last = {""};
    while (keyring.count < KEYRING_MAX_KEYS)
        last = add_key(KEY_TOKEN, ROLE_VIEWER, 0);
    ck_assert_ptr_null(keyring_add(&keyring, (struct key){0}, "more", &error));
    char *text = token_file_encode(&keyring);
    for (size_t size = 0; size < strlen(text); size += 997) {
        keyring.count = 0;
        ck_assert(!token_file_decode(&keyring, text, size, &error));
    }
    ck_assert(token_file_decode(&keyring, text, strlen(text), &error));
    ck_assert_uint_eq(keyring.count, KEYRING_MAX_KEYS - 1);
    ck_assert_str_eq(keyring_match(&keyring, KEY_TOKEN, last.text, strlen(last.text))->name,
                     "viewer-255");

    keyring.count = 0;
    *strstr(strstr(text, "viewer-255") + 1, "viewer") = 'X';
    ck_assert(!token_file_decode(&keyring, text, strlen(text), &error));
    ck_assert_str_eq(error.message, "token 255: unknown role 'Xiewer'");
    ck_assert_uint_eq(keyring.count, 0);
    free(text);
}
END_TEST

static bool offer(struct backlog *backlog, const char *event, const char *data, bool is_snapshot)
{
    struct stream_frame *frame = stream_frame_create(event, data, is_snapshot);
    const bool is_taken = backlog_add(backlog, frame);
    stream_frame_release(frame);
    return is_taken;
}

START_TEST(a_backlog_drops_only_whole_outdated_snapshots)
{
    struct backlog backlog = {0};
    char text[128] = "";
    offer(&backlog, "v", "1", true);
    const size_t begun = backlog_take(&backlog, text, 3);
    offer(&backlog, "v", "2", true);
    offer(&backlog, "e", "3", false);
    offer(&backlog, "e", "4", false);
    offer(&backlog, "v", "5", true);
    backlog_take(&backlog, text + begun, sizeof text - begun);
    ck_assert_str_eq(text, "event: v\ndata: 1\n\nevent: v\ndata: 5\n\n"
                           "event: e\ndata: 3\n\nevent: e\ndata: 4\n\n");
    for (int i = 0; i <= BACKLOG_MAX_FRAMES; i++)
        ck_assert_int_eq(offer(&backlog, "e", "", false), i < BACKLOG_MAX_FRAMES);
    backlog_clear(&backlog);
}
END_TEST

START_TEST(label_values_are_escaped)
{
    json_t *report = json_pack("{s:s, s:s}", "name", "a\\\"\n", "state", "novel");
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    metrics_write(out, registry_list_find(&reports.metric_groups, "info")->definition, report);
    metrics_write(out, registry_list_find(&reports.metric_groups, "state")->definition, report);
    ck_assert_int_eq(fclose(out), 0);
    ck_assert_ptr_nonnull(strstr(text, "\nplcvm_info{name=\"a\\\\\\\"\\n\",version=\"\"} 1\n"));
    ck_assert_ptr_nonnull(strstr(text, "\nplcvm_state{state=\"novel\"} 1\n"));
    free(text);
    json_decref(report);
}
END_TEST

START_TEST(a_lateness_on_a_bound_counts_under_it)
{
    static struct task_stats stats;
    static struct task_stats copy;
    task_stats_record_lateness(&stats, task_stats_bounds_ns[_i]);
    task_stats_record_lateness(&stats, task_stats_bounds_ns[_i] + 1);
    task_stats_copy(&copy, &stats);
    task_stats_reset(&stats);
    for (int i = 0; i <= LATENESS_BOUNDS; i++) {
        ck_assert_uint_eq(copy.lateness_by_bound[i], i == _i || i == _i + 1);
        ck_assert_uint_eq(stats.lateness_by_bound[i], 0);
    }
    ck_assert_uint_eq(copy.lateness_total_ns, 2 * (uint64_t)task_stats_bounds_ns[_i] + 1);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, the_role_without_a_token_follows_from_who_can_connect, 0,
                        COUNT_OF(accepted));
    tcase_add_loop_test(tests, unsafe_and_mistaken_settings_are_refused_with_their_place, 0,
                        COUNT_OF(refused));
    tcase_add_loop_test(tests, hosts_and_origins, 0, COUNT_OF(visits));
    tcase_add_loop_test(tests, a_proxy_is_served_once_it_is_configured_or_tokens_are_needed, 0, 2);
    tcase_add_loop_test(tests, a_token_decides_the_role_whatever_strangers_get, 0, 2);
    tcase_add_test(tests, an_invitation_ends_on_time_and_a_lockout_too);
    tcase_add_test(tests, changing_address_gains_few_attempts);
    tcase_add_test(tests, a_full_keyring_is_stored_without_its_invitations);
    tcase_add_test(tests, a_backlog_drops_only_whole_outdated_snapshots);
    tcase_add_test(tests, label_values_are_escaped);
    tcase_add_loop_test(tests, a_lateness_on_a_bound_counts_under_it, 0, LATENESS_BOUNDS);
}
