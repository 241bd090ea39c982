/* The connection to a broker: TLS, login, the status topic and its last will. It knows nothing of
 * payloads. libmosquitto runs on the worker's own loop and has no thread. Each connection has a
 * new client and a clean session, so nothing that was queued for one is sent on the next.
 *
 * Functions that return false have told the host why. */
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
    /* If set, these go to the status topic in place of "offline": from the broker when the
     * connection breaks, and from this client when it ends the connection. */
    const char *will;
    const char *farewell;
    bool watches_backlog; /* set by an owner that needs the age of messages */

    struct mosquitto *client;
    bool is_accepted;
    bool has_failed;
    bool only_ipv4;
    unsigned unacknowledged; /* the login, subscriptions and messages */
    int64_t answer_due_ns;
    int64_t handshake_write_ns; /* before this, a TLS handshake only waits for the broker */
    struct backlog backlog;
    const char *subscribing;
    const char *announced;
    char library_error[160];
};

/* Reads the settings; errors are recorded with the host. */
void broker_init(struct broker *broker, struct plcvm_host *host, const struct plcvm_config *config,
                 broker_receiver *receive, void *owner);
void broker_finish(struct broker *broker);

/* Both wait for the broker's consent. */
bool broker_connect(struct broker *broker);
bool broker_subscribe(struct broker *broker, const char *topic, int qos);
void broker_disconnect(struct broker *broker);

bool broker_publish(struct broker *broker, const char *topic, const void *payload, size_t size,
                    int qos, bool retain);
/* Puts the program's state on the status topic, if it is not there yet or is to be repeated. */
bool broker_announce(struct broker *broker, enum plcvm_state state, bool repeats);

/* All that reached the broker before this time has been received, so a message that is being
 * received is no older. It needs `watches_backlog`. */
int64_t broker_caught_up_ns(const struct broker *broker);

/* Whether all that was published has been acknowledged, or for QoS 0 sent. */
bool broker_is_settled(const struct broker *broker);

/* Waits for traffic until the deadline at most, and handles it. `state_changed` is only ever set.
 */
bool broker_step(struct broker *broker, int64_t deadline_ns, bool *state_changed);

#endif
