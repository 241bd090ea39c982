/* The keys of an entry that say how to reach its broker. */
#ifndef PLCVM_DRIVERS_MQTT_BROKER_SETTINGS_H
#define PLCVM_DRIVERS_MQTT_BROKER_SETTINGS_H

#include "drivers/common/endpoint.h"

struct broker_settings {
    struct endpoint endpoint;
    bool tls;
    const char *ca_file; /* NULL for the system's authorities */
    const char *cert_file;
    const char *key_file;
    const char *username;
    const char *password_file;
    char client_id[256];
    char status_topic[512];
    bool retains_status;
    int64_t keepalive_ns;
    int64_t timeout_ns;
};

/* Errors are recorded with the host. */
void broker_settings_get(struct plcvm_host *host, const struct plcvm_config *config,
                         struct broker_settings *settings);

/* Reads the name of one topic, in the manner of the host's getters. */
bool broker_settings_get_topic(struct plcvm_host *host, const struct plcvm_config *config,
                               const char *key, const char **topic);

#endif
