/* The connection to a broker: TLS, login, the status topic and its last will. It knows nothing of
 * payloads. libmosquitto is driven by the worker's loop and has no thread of its own. Each
 * connection has a new client and a clean session, so nothing that was queued for one is sent on
 * the next.
 *
 * A function that returns false has given the host the cause. */
#ifndef PLCVM_DRIVERS_MQTT_BROKER_H
#define PLCVM_DRIVERS_MQTT_BROKER_H

#include <mosquitto.h>

#include "drivers/mqtt/backlog.h"
#include "drivers/mqtt/broker_settings.h"

typedef void broker_receiver(void *owner, const struct mosquitto_message *message);

struct broker {
    struct plcvm_host *host;
    struct broker_settings settings;
    broker_receiver *receive;
    void *owner;
    /* If set, these go to the status topic in place of "offline". The broker sends the will when
     * the connection breaks, and this client sends the final message when it closes the
     * connection. */
    const char *will;
    const char *final_message;
    bool watches_backlog; /* set by an owner that needs the age of messages */

    struct mosquitto *client;
    bool is_accepted;
    bool has_failed;
    bool only_ipv4;
    unsigned unacknowledged; /* counts the login, subscriptions, probes and messages */
    int64_t answer_due_ns;
    int64_t handshake_write_ns; /* a TLS handshake does not poll for writing before this */
    struct broker_backlog backlog;
    const char *subscribing;
    const char *announced;
    char library_error[160];
};

/* Reads the settings; errors are recorded with the host. */
void broker_init(struct broker *broker, struct plcvm_host *host, const struct plcvm_config *config,
                 broker_receiver *receive, void *owner);
void broker_finish(struct broker *broker);

/* Both wait until the broker has accepted or refused. */
bool broker_connect(struct broker *broker);
bool broker_subscribe(struct broker *broker, const char *topic, int qos);
void broker_disconnect(struct broker *broker);

bool broker_publish(struct broker *broker, const char *topic, const void *payload, size_t size,
                    int qos, bool retain);
/* Publishes the program's state on the status topic, if it has changed or `repeats` is set. */
bool broker_announce(struct broker *broker, enum plcvm_state state, bool repeats);

/* Returns a time before which everything that reached the broker has been received. A message that
 * is being received now is therefore no older than that. It needs `watches_backlog`. */
int64_t broker_caught_up_ns(const struct broker *broker);

/* Returns whether everything that was published has been acknowledged or, for QoS 0, sent. */
bool broker_is_settled(const struct broker *broker);

/* Waits for traffic, at most until the deadline, and handles it. It sets `*state_changed` if the
 * program's state has changed, and never clears it. */
bool broker_step(struct broker *broker, int64_t deadline_ns, bool *state_changed);

#endif
