#include "service/http/route.h"

#include <string.h>

#include "base/text.h"
#include "base/vector.h"
#include "platform/json/member.h"
#include "platform/json/text.h"

#define API_PREFIX "/api/v1/"

/* Fills in a refusal and yields false, as error_set does. */
#define refuse(route, code, ...) \
    ((route)->status = (code), error_set(&(route)->error, NULL, __VA_ARGS__))

struct endpoint {
    const char *path;
    enum route_action action;
    bool is_post;
    bool is_public;
};

/* The state of checking one request. */
struct request_check {
    struct router *router;
    const struct http_request *request;
    int64_t now_ns;
    struct endpoint endpoint;
};

static const struct endpoint endpoints[] = {
    {API_PREFIX "session", ROUTE_SESSION, .is_public = true},
    {API_PREFIX "pair", ROUTE_PAIR, .is_post = true, .is_public = true},
    {API_PREFIX "logout", ROUTE_LOGOUT, .is_post = true, .is_public = true},
    {API_PREFIX "stream", ROUTE_STREAM, .is_public = false},
    {"/metrics", ROUTE_METRICS, .is_public = false},
};

static bool is_this_machine(const char *host, const char *machine)
{
    const size_t label = strcspn(machine, ".");
    const size_t host_label = strcspn(host, ".");
    if (text_same_name(host, machine))
        return true;
    return host_label == label && strncasecmp(host, machine, label) == 0 &&
           (!host[label] || text_same_name(host + label, ".local"));
}

/* Guards against DNS rebinding: a page that points its own name at this machine still sends that
 * name as the Host. A numeric address cannot be rebound. Any port is accepted, since a tunnel may
 * have changed it. */
static bool is_known_host(const struct router *router, const struct authority *authority)
{
    const struct web_settings *settings = router->settings;
    union socket_address address;
    if (authority_is_local(authority) ||
        (settings->url && text_same_name(authority->host, settings->url_authority.host)))
        return true;
    for (const struct tree_node *host = settings->hosts ? settings->hosts->first : NULL; host;
         host = host->next)
        if (text_same_name(authority->host, host->text))
            return true;
    return !settings->is_loopback && (authority_to_address(authority, &address) ||
                                      is_this_machine(authority->host, router->machine));
}

static bool check_host(const struct request_check *check, struct route *route)
{
    const char *host = check->request->host;
    struct authority authority;
    if (!host || !authority_parse(host, &authority))
        return refuse(route, HTTP_BAD_REQUEST, "the Host header is missing or malformed");
    return is_known_host(check->router, &authority) ||
           refuse(route, HTTP_MISDIRECTED,
                  "this server does not answer to the name '%.64s'; list it in web.hosts",
                  authority.host);
}

/* Refuses a forwarded request to a server that trusts local users. Many proxies rewrite Host to the
 * loopback address, so anyone on the network would pass for one. */
static bool check_proxy(const struct request_check *check, struct route *route)
{
    const struct web_settings *settings = check->router->settings;
    return !check->request->is_forwarded || web_settings_are_exposed(settings) ||
           settings->anonymous == ROLE_NONE ||
           refuse(route, HTTP_FORBIDDEN,
                  "this server is for its own machine only; behind a proxy, set web.url");
}

static bool find_endpoint(struct request_check *check, struct route *route)
{
    const char *path = check->request->path;
    for (size_t i = 0; i < COUNT_OF(endpoints); i++) {
        if (strcmp(endpoints[i].path, path) == 0) {
            check->endpoint = endpoints[i];
            return true;
        }
    }
    if (strncmp(path, API_PREFIX, strlen(API_PREFIX)) == 0) {
        check->endpoint = (struct endpoint){path, ROUTE_COMMAND, .is_post = true};
        return true;
    }
    check->endpoint = (struct endpoint){path, ROUTE_FILE, .is_public = true};
    route->file = site_find(path);
    return route->file || refuse(route, HTTP_NOT_FOUND, "there is nothing at '%.64s'", path);
}

static bool check_method(const struct request_check *check, struct route *route)
{
    const char *method = check->request->method;
    const char *wanted = check->endpoint.is_post ? "POST" : "GET";
    const bool takes_head = !check->endpoint.is_post && check->endpoint.action != ROUTE_STREAM;
    if (strcmp(method, wanted) == 0 || (takes_head && strcmp(method, "HEAD") == 0))
        return true;
    route->header.name = "Allow";
    snprintf(route->header.value, sizeof route->header.value, "%s%s", wanted,
             takes_head ? ", HEAD" : "");
    return refuse(route, HTTP_WRONG_METHOD, "use %s here", wanted);
}

static bool is_own_origin(const struct web_settings *settings, const struct http_request *request)
{
    const char *scheme = settings->certificate ? "https://" : "http://";
    return (settings->url && text_same_name(request->origin, settings->url)) ||
           (text_starts_with_name(request->origin, scheme) &&
            text_same_name(request->origin + strlen(scheme), request->host));
}

/* Refuses cross-origin requests, except for the files, to which any page may link. Another port of
 * this host counts as the same site and gets the cookie, so it is refused too. */
static bool check_origin(const struct request_check *check, struct route *route)
{
    const struct http_request *request = check->request;
    if (check->endpoint.action == ROUTE_FILE)
        return true;
    if (request->origin && !is_own_origin(check->router->settings, request))
        return refuse(route, HTTP_FORBIDDEN,
                      "requests from the origin '%.64s' are refused; behind a proxy, set web.url",
                      request->origin);
    return !request->fetch_site || strcmp(request->fetch_site, "same-origin") == 0 ||
           strcmp(request->fetch_site, "none") == 0 ||
           refuse(route, HTTP_FORBIDDEN, "requests from other sites are refused");
}

static bool check_attempts(const struct request_check *check, struct route *route)
{
    const uint32_t seconds =
        throttle_wait(&check->router->throttle, check->request->peer, check->now_ns);
    if (seconds == 0)
        return true;
    route->header.name = "Retry-After";
    snprintf(route->header.value, sizeof route->header.value, "%u", seconds);
    return refuse(route, HTTP_TOO_MANY, "too many failed attempts; try again in %u s", seconds);
}

static bool challenge(struct route *route, const char *message)
{
    route->header = (struct http_header){"WWW-Authenticate", "Bearer realm=\"plcvm\""};
    return refuse(route, HTTP_UNAUTHORIZED, "%s", message);
}

static bool refuse_secret(const struct request_check *check, struct route *route,
                          const char *message)
{
    route->begins_lockout =
        throttle_count_failure(&check->router->throttle, check->request->peer, check->now_ns);
    return challenge(route, message);
}

/* A browser may hold several cookies of one name. */
static void match_cookie(const struct router *router, const char *cookies, struct route *route)
{
    const size_t name_length = strlen(router->cookie);
    for (const char *at = cookies; *at; at += strspn(at, "; ")) {
        const size_t length = strcspn(at, ";");
        if (strncmp(at, router->cookie, name_length) == 0 && at[name_length] == '=') {
            const char *secret = at + name_length + 1;
            const size_t size = length - name_length - 1;
            route->token = keyring_match(router->keyring, KEY_TOKEN, secret, size);
            if (route->token) {
                snprintf(route->cookie.text, sizeof route->cookie.text, "%.*s", (int)size, secret);
                return;
            }
        }
        at += length;
    }
}

/* Finds the caller's role. A valid token works even during a lockout, so that nobody can lock an
 * operator out. An invalid cookie is treated as none, since a browser keeps sending it by itself.
 * So is an Authorization header of another scheme, which may be meant for a proxy. */
static bool identify(const struct request_check *check, struct route *route)
{
    const struct router *router = check->router;
    const struct http_request *request = check->request;
    static const char bearer[] = "Bearer ";
    if (request->authorization && text_starts_with_name(request->authorization, bearer)) {
        const char *secret = request->authorization + strlen(bearer);
        route->token = keyring_match(router->keyring, KEY_TOKEN, secret, strlen(secret));
        if (!route->token)
            return check_attempts(check, route) &&
                   refuse_secret(check, route, "the token is unknown or has been revoked");
    } else if (request->cookie) {
        match_cookie(router, request->cookie, route);
    }
    route->role = route->token ? route->token->role : router->settings->anonymous;
    return route->role != ROLE_NONE || check->endpoint.is_public ||
           challenge(route, "a token is needed; 'plcvmctl pair' on the controller gives one");
}

static const char *command_name(const struct request_check *check)
{
    return check->request->path + strlen(API_PREFIX);
}

static bool check_role(const struct request_check *check, struct route *route)
{
    if (check->endpoint.action != ROUTE_COMMAND)
        return true;
    const char *name = command_name(check);
    enum role least = ROLE_NONE;
    if (!check->router->find_least_role(check->router->commands, name, &least))
        return refuse(route, HTTP_NOT_FOUND, "unknown command '%.64s'", name);
    if (least == ROLE_NONE)
        return refuse(route, HTTP_FORBIDDEN, "'%s' is served only on the control socket", name);
    return role_allows(route->role, least) ||
           refuse(route, HTTP_FORBIDDEN, "'%s' needs the role %s, and you have %s", name,
                  role_names[least], role_names[route->role]);
}

/* Requiring this type stops cross-site requests. No form can send it, and a foreign script would
 * need a preflight, which is never granted. */
static bool is_json_type(const char *type)
{
    return type && text_is_name(type, strcspn(type, "; "), "application/json");
}

static bool read_body(const struct request_check *check, struct route *route)
{
    const struct http_request *request = check->request;
    if (request->is_too_large)
        return refuse(route, HTTP_TOO_LARGE, "the body is longer than %d KiB",
                      HTTP_MAX_BODY / 1024);
    if (!check->endpoint.is_post)
        return true;
    if (!is_json_type(request->content_type))
        return refuse(route, HTTP_WRONG_TYPE, "the Content-Type must be application/json");
    json_error_t problem = {0};
    route->body = request->body_size == 0
                      ? json_object()
                      : json_text_parse(request->body, request->body_size, &problem);
    if (!route->body && (request->body_size == 0 || json_text_lacked_memory(&problem)))
        return refuse(route, HTTP_FAILED, "out of memory");
    if (!route->body)
        return refuse(route, HTTP_BAD_REQUEST, "invalid JSON at line %d, column %d: %s",
                      problem.line, problem.column, problem.text);
    return json_is_object(route->body) ||
           refuse(route, HTTP_BAD_REQUEST, "the body must be a JSON object");
}

static bool name_command(const struct request_check *check, struct route *route)
{
    if (check->endpoint.action != ROUTE_COMMAND)
        return true;
    if (json_object_get(route->body, "command"))
        return refuse(route, HTTP_BAD_REQUEST, "the path names the command; the body must not");
    return json_object_set_new(route->body, "command", json_string(command_name(check))) == 0 ||
           refuse(route, HTTP_FAILED, "out of memory");
}

static bool find_invitation(const struct request_check *check, struct route *route)
{
    if (check->endpoint.action != ROUTE_PAIR)
        return true;
    const char *secret = json_member_string(route->body, "invitation");
    if (!secret)
        return refuse(route, HTTP_BAD_REQUEST, "'invitation' must be a string");
    if (!check_attempts(check, route))
        return false;
    route->invitation =
        keyring_match(check->router->keyring, KEY_INVITATION, secret, strlen(secret));
    return route->invitation ||
           refuse_secret(
               check, route,
               "the invitation is unknown, used or expired; 'plcvmctl pair' makes another");
}

struct route route_request(struct router *router, const struct http_request *request,
                           int64_t now_ns)
{
    struct request_check check = {.router = router, .request = request, .now_ns = now_ns};
    struct route route = {.action = ROUTE_REFUSE};
    keyring_expire(router->keyring, now_ns);
    if (check_host(&check, &route) && check_proxy(&check, &route) &&
        find_endpoint(&check, &route) && check_method(&check, &route) &&
        check_origin(&check, &route) && identify(&check, &route) && check_role(&check, &route) &&
        read_body(&check, &route) && name_command(&check, &route) &&
        find_invitation(&check, &route))
        route.action = check.endpoint.action;
    return route;
}
