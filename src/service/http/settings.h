/* The `web` section of a configuration. */
#ifndef PLCVM_HTTP_SETTINGS_H
#define PLCVM_HTTP_SETTINGS_H

#include "platform/yaml/yaml_tree.h"
#include "service/http/authority.h"
#include "service/http/role.h"

struct web_settings {
    struct authority listen;
    union socket_address address;
    bool is_loopback;
    const char *certificate; /* NULL without TLS */
    const char *key;
    const char *url; /* SCHEME://AUTHORITY as a browser writes an origin; or NULL */
    struct authority url_authority;
    const struct tree_node *hosts; /* a list of names, or NULL */
    enum role anonymous;
    int64_t max_connections;
    int64_t max_per_peer;
    int64_t idle_timeout_ns;
    int64_t values_interval_ns;
};

/* Refuses whatever would be open to a network without TLS or tokens, unless that is waived. */
bool web_settings_read(struct web_settings *settings, const struct tree_node *section,
                       struct arena *arena, struct error *error);

/* Returns whether the server can be reached from the network, directly or through a proxy. */
bool web_settings_are_exposed(const struct web_settings *settings);

/* Returns whether browsers use TLS, to the server or to a proxy. */
bool web_settings_use_https(const struct web_settings *settings);

#endif
