#include "drivers/mqtt/broker_settings.h"

#include <errno.h>
#include <mosquitto.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "drivers/common/entry.h"

enum {
    PLAIN_PORT = 1883,
    TLS_PORT = 8883,
};

bool broker_settings_get_topic(struct plcvm_host *host, const struct plcvm_config *config,
                               const char *key, const char **topic)
{
    const char *text = NULL;
    if (!host->get_text(host, config, key, &text))
        return false;
    if (!*text || mosquitto_pub_topic_check(text) != MOSQ_ERR_SUCCESS ||
        mosquitto_validate_utf8(text, (int)strlen(text)) != MOSQ_ERR_SUCCESS) {
        host->reject(host, config, key, "'%s' must name one topic, without '+' or '#'", key);
        return false;
    }
    *topic = text;
    return true;
}

static const char *get_file(struct plcvm_host *host, const struct plcvm_config *config,
                            const char *key)
{
    const char *path = NULL;
    if (host->get_path(host, config, key, &path) && access(path, R_OK) != 0)
        host->reject(host, config, key, "cannot read %s: %s", path, strerror(errno));
    return path;
}

static void get_security(struct plcvm_host *host, const struct plcvm_config *config,
                         struct broker_settings *settings)
{
    settings->ca_file = get_file(host, config, "ca_file");
    settings->cert_file = get_file(host, config, "cert_file");
    settings->key_file = get_file(host, config, "key_file");
    const bool has_files = settings->ca_file || settings->cert_file;
    settings->tls = has_files;
    host->get_bool(host, config, "tls", &settings->tls);
    if (has_files && !settings->tls)
        host->reject(host, config, "tls", "certificates are given, but 'tls' is off");
    if (!settings->cert_file != !settings->key_file)
        host->reject(host, config, NULL, "'cert_file' and 'key_file' go together");

    host->get_text(host, config, "username", &settings->username);
    settings->password_file = get_file(host, config, "password_file");
    if (settings->password_file && !settings->username)
        host->reject(host, config, "password_file", "'password_file' needs a 'username'");
}

static void get_endpoint(struct plcvm_host *host, const struct plcvm_config *config,
                         struct broker_settings *settings)
{
    bool allow_insecure = false;
    host->get_bool(host, config, "allow_insecure", &allow_insecure);
    if (!endpoint_get(host, config, "broker", settings->tls ? TLS_PORT : PLAIN_PORT,
                      &settings->endpoint))
        host->reject(host, config, NULL, "'broker' is missing");
    else if (!settings->tls && !allow_insecure && !endpoint_is_loopback(&settings->endpoint))
        host->reject(host, config, "broker",
                     "%s is a remote broker without TLS; set 'tls: true', or else "
                     "'allow_insecure: true'",
                     settings->endpoint.text);
}

static void copy_text(struct plcvm_host *host, const struct plcvm_config *config, const char *key,
                      const char *text, char *to, size_t size)
{
    if (!*text || (size_t)snprintf(to, size, "%s", text) >= size)
        host->reject(host, config, key, "'%s' must have 1 to %zu bytes", key, size - 1);
}

static void get_names(struct plcvm_host *host, const struct plcvm_config *config,
                      struct broker_settings *settings)
{
    /* A broker disconnects a client when another connects with its id, so the id includes the host
     * name. */
    char machine[ENDPOINT_HOST_SIZE] = "";
    gethostname(machine, sizeof machine - 1);
    snprintf(settings->client_id, sizeof settings->client_id, "plcvm-%s-%s-%s", machine,
             host->instance_name, host->entry_name);
    snprintf(settings->status_topic, sizeof settings->status_topic, "plcvm/%s/status",
             host->instance_name);

    const char *text = NULL;
    if (host->get_text(host, config, "client_id", &text))
        copy_text(host, config, "client_id", text, settings->client_id, sizeof settings->client_id);
    if (broker_settings_get_topic(host, config, "status_topic", &text))
        copy_text(host, config, "status_topic", text, settings->status_topic,
                  sizeof settings->status_topic);
}

void broker_settings_get(struct plcvm_host *host, const struct plcvm_config *config,
                         struct broker_settings *settings)
{
    *settings = (struct broker_settings){.keepalive_ns = 10 * SECOND, .timeout_ns = 5 * SECOND};
    get_security(host, config, settings);
    get_endpoint(host, config, settings);
    get_names(host, config, settings);
    /* libmosquitto takes no less than 5 s. */
    host->get_duration(host, config, "keepalive", 5 * SECOND, HOUR, &settings->keepalive_ns);
    host->get_duration(host, config, "timeout", 10 * MILLISECOND, 60 * SECOND,
                       &settings->timeout_ns);
}
