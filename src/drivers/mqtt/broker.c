#include "drivers/mqtt/broker.h"

#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include "drivers/common/entry.h"
#include "drivers/mqtt/password.h"

#define OFFLINE "offline"
#define CLOSED "the connection was refused or closed"
/* libmosquitto sends its keep-alive messages only when it is called. */
#define LONGEST_WAIT_NS SECOND
#define DISCONNECT_TIMEOUT_NS (SECOND / 2)
#define HANDSHAKE_RETRY_NS (50 * MILLISECOND)
/* A broker answers a request to unsubscribe, and does nothing else if there is no such
 * subscription. There is none to this filter, since the drivers use no wildcards. */
#define PROBE_FILTER "plcvm/probe/#"

enum {
    STATUS_QOS = 1,
    HIGHEST_QOS = 2,
};

/* libmosquitto has no lock around its initialisation, its clean-up, or the set-up of TLS on first
 * use. */
static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;
static bool tls_is_set_up;

/* The first failure of a connection is the one reported. */
PLCVM_PRINTF(2) static bool fail(struct broker *broker, const char *format, ...)
{
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (!broker->has_failed)
        broker->host->fail(broker->host, "%s: %s", broker->settings.endpoint.text, cause);
    broker->has_failed = true;
    return false;
}

static bool check(struct broker *broker, int status)
{
    if (status == MOSQ_ERR_SUCCESS)
        return !broker->has_failed;
    if (status == MOSQ_ERR_EAI)
        return fail(broker, "cannot find the host");
    /* Newer releases of libmosquitto report an error of the socket as one of TLS, and log nothing.
     */
    if (status == MOSQ_ERR_TLS && !*broker->library_error)
        return fail(broker, CLOSED);
    return fail(broker, "%s",
                *broker->library_error ? broker->library_error : mosquitto_strerror(status));
}

static void expect_answer(struct broker *broker)
{
    if (broker->unacknowledged++ == 0)
        broker->answer_due_ns = broker->host->now(broker->host) + broker->settings.timeout_ns;
}

static void note_answer(struct broker *broker)
{
    if (broker->unacknowledged > 0)
        broker->unacknowledged--;
    broker->answer_due_ns = broker->host->now(broker->host) + broker->settings.timeout_ns;
}

static void on_connect(struct mosquitto *client, void *context, int code)
{
    (void)client;
    struct broker *broker = context;
    broker->is_accepted = code == 0;
    if (code != 0)
        fail(broker, "%s", mosquitto_connack_string(code));
    broker->backlog = backlog_begin(broker->host->now(broker->host));
    note_answer(broker);
}

static void on_subscribe(struct mosquitto *client, void *context, int id, int count,
                         const int *granted)
{
    (void)client, (void)id;
    struct broker *broker = context;
    if (broker->subscribing && (count < 1 || granted[0] > HIGHEST_QOS))
        fail(broker, "the subscription to %s was refused", broker->subscribing);
    note_answer(broker);
}

static void on_publish(struct mosquitto *client, void *context, int id)
{
    (void)client, (void)id;
    note_answer(context);
}

static void on_unsubscribe(struct mosquitto *client, void *context, int id)
{
    (void)client, (void)id;
    struct broker *broker = context;
    backlog_end_probe(&broker->backlog);
    note_answer(broker);
}

static void on_message(struct mosquitto *client, void *context,
                       const struct mosquitto_message *message)
{
    (void)client;
    struct broker *broker = context;
    broker->receive(broker->owner, message);
}

/* libmosquitto reports the cause of a TLS failure only through its log. */
static void on_log(struct mosquitto *client, void *context, int level, const char *text)
{
    (void)client;
    struct broker *broker = context;
    if (level == MOSQ_LOG_ERR && !*broker->library_error)
        snprintf(broker->library_error, sizeof broker->library_error, "%s", text);
}

void broker_init(struct broker *broker, struct plcvm_host *host, const struct plcvm_config *config,
                 broker_receiver *receive, void *owner)
{
    pthread_mutex_lock(&library_lock);
    mosquitto_lib_init();
    pthread_mutex_unlock(&library_lock);
    *broker = (struct broker){.host = host, .receive = receive, .owner = owner};
    broker_settings_get(host, config, &broker->settings);
}

void broker_finish(struct broker *broker)
{
    mosquitto_destroy(broker->client);
    pthread_mutex_lock(&library_lock);
    mosquitto_lib_cleanup();
    pthread_mutex_unlock(&library_lock);
}

/* The file is read for each connection, so a password can be changed while the machine runs. */
static bool set_login(struct broker *broker)
{
    const struct broker_settings *settings = &broker->settings;
    if (!settings->password_file)
        return check(broker, mosquitto_username_pw_set(broker->client, settings->username, NULL));
    struct password password;
    const char *problem = password_read(&password, settings->password_file);
    const bool is_set =
        problem ? fail(broker, "cannot use %s: %s", settings->password_file, problem)
                : check(broker, mosquitto_username_pw_set(broker->client, settings->username,
                                                          password.text));
    explicit_bzero(&password, sizeof password);
    return is_set;
}

/* Without this callback, OpenSSL would ask at the terminal for the pass phrase of an encrypted
 * key. */
static int no_pass_phrase(char *phrase, int size, int writing, void *context)
{
    (void)writing, (void)context;
    memset(phrase, 0, (size_t)size);
    return 0;
}

static bool set_tls(struct broker *broker)
{
    const struct broker_settings *settings = &broker->settings;
    if (!settings->tls)
        return true;
    const int status = mosquitto_tls_set(broker->client, settings->ca_file,
                                         settings->ca_file ? NULL : "/etc/ssl/certs",
                                         settings->cert_file, settings->key_file, no_pass_phrase);
    return status == MOSQ_ERR_SUCCESS || fail(broker, "cannot read the certificate files");
}

static bool create_client(struct broker *broker)
{
    struct mosquitto *client = mosquitto_new(broker->settings.client_id, true, broker);
    if (!client)
        return fail(broker, "cannot make a client: %s", strerror(errno));
    broker->client = client;
    mosquitto_connect_callback_set(client, on_connect);
    mosquitto_subscribe_callback_set(client, on_subscribe);
    mosquitto_publish_callback_set(client, on_publish);
    mosquitto_unsubscribe_callback_set(client, on_unsubscribe);
    mosquitto_message_callback_set(client, on_message);
    mosquitto_log_callback_set(client, on_log);
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    const char *will = broker->will ? broker->will : OFFLINE;
    return set_login(broker) && set_tls(broker) &&
           check(broker,
                 mosquitto_will_set(client, broker->settings.status_topic, (int)strlen(will), will,
                                    STATUS_QOS, broker->settings.retains_status));
}

/* Waits until the broker has answered every request. The start of a shutdown does not end the wait,
 * since the safe outputs may need this connection. The next interruption, which ends the driver,
 * does. */
static bool await_answers(struct broker *broker)
{
    struct plcvm_host *host = broker->host;
    bool is_shutting_down = false;
    while (!broker_is_settled(broker)) {
        bool interrupted = false;
        if (!broker_step(broker, broker->answer_due_ns, &interrupted))
            return false;
        if (interrupted && is_shutting_down)
            return fail(broker, "no answer before the shutdown");
        if (interrupted)
            is_shutting_down = host->fetch(host).state == PLCVM_SHUTTING_DOWN;
    }
    return true;
}

/* Starts to connect. Only the name lookup blocks. */
static bool start_connecting(struct broker *broker)
{
    const struct endpoint *endpoint = &broker->settings.endpoint;
    const int keepalive = (int)(broker->settings.keepalive_ns / SECOND);
    return check(broker,
                 mosquitto_connect_bind_async(broker->client, endpoint->host, endpoint->port,
                                              keepalive, broker->only_ipv4 ? "0.0.0.0" : NULL));
}

static bool start_connecting_with_tls(struct broker *broker)
{
    pthread_mutex_lock(&library_lock);
    if (tls_is_set_up) {
        pthread_mutex_unlock(&library_lock);
        return start_connecting(broker);
    }
    const bool ok = start_connecting(broker);
    tls_is_set_up = ok;
    pthread_mutex_unlock(&library_lock);
    return ok;
}

bool broker_connect(struct broker *broker)
{
    const struct broker_settings *settings = &broker->settings;
    broker->is_accepted = broker->has_failed = false;
    broker->unacknowledged = 0;
    broker->handshake_write_ns = 0;
    broker->announced = NULL;
    broker->library_error[0] = '\0';
    if (!create_client(broker))
        return false;
    const bool has_started =
        settings->tls ? start_connecting_with_tls(broker) : start_connecting(broker);
    expect_answer(broker);
    if (has_started && await_answers(broker))
        return true;
    /* libmosquitto tries only the first address of a name, so every other attempt skips IPv6. */
    broker->only_ipv4 = !broker->only_ipv4 && !endpoint_is_numeric(&settings->endpoint);
    return false;
}

bool broker_subscribe(struct broker *broker, const char *topic, int qos)
{
    broker->subscribing = topic;
    expect_answer(broker);
    return check(broker, mosquitto_subscribe(broker->client, NULL, topic, qos)) &&
           await_answers(broker);
}

bool broker_publish(struct broker *broker, const char *topic, const void *payload, size_t size,
                    int qos, bool retain)
{
    expect_answer(broker);
    return check(broker,
                 mosquitto_publish(broker->client, NULL, topic, (int)size, payload, qos, retain));
}

bool broker_announce(struct broker *broker, enum plcvm_state state, bool repeats)
{
    const char *word = state == PLCVM_RUNNING         ? "running"
                       : state == PLCVM_SHUTTING_DOWN ? OFFLINE
                                                      : "halted";
    if (!repeats && broker->announced && strcmp(broker->announced, word) == 0)
        return true;
    broker->announced = word;
    return broker_publish(broker, broker->settings.status_topic, word, strlen(word), STATUS_QOS,
                          broker->settings.retains_status);
}

int64_t broker_caught_up_ns(const struct broker *broker)
{
    return broker->backlog.cleared_ns;
}

bool broker_is_settled(const struct broker *broker)
{
    return broker->unacknowledged == 0;
}

static bool is_shaking_hands(const struct broker *broker)
{
    return broker->settings.tls && !broker->is_accepted;
}

static bool handle_traffic(struct broker *broker, const struct pollfd *polled)
{
    if (polled->revents & POLLERR) {
        int error = ECONNRESET;
        socklen_t size = sizeof error;
        getsockopt(polled->fd, SOL_SOCKET, SO_ERROR, &error, &size);
        /* What arrived before the error, such as a TLS alert, explains more. */
        if (mosquitto_loop_read(broker->client, 1) != MOSQ_ERR_SUCCESS && *broker->library_error)
            return fail(broker, "%s", broker->library_error);
        return fail(broker, "%s", strerror(error));
    }
    if (polled->revents & POLLIN && !check(broker, mosquitto_loop_read(broker->client, 1)))
        return false;
    /* During a TLS handshake libmosquitto takes a dead socket for a slow one. */
    if (polled->revents & (POLLHUP | POLLRDHUP) && is_shaking_hands(broker))
        return fail(broker, CLOSED);
    if (polled->revents & POLLOUT && !check(broker, mosquitto_loop_write(broker->client, 1)))
        return false;
    if (!check(broker, mosquitto_loop_misc(broker->client)))
        return false;
    return mosquitto_socket(broker->client) >= 0 || fail(broker, "no answer to the keep-alive");
}

static int64_t earlier(int64_t a_ns, int64_t b_ns)
{
    return a_ns < b_ns ? a_ns : b_ns;
}

/* Newer releases of libmosquitto ask to write throughout a TLS handshake, because the login is
 * queued, even while the handshake waits for the broker. The socket is writable then, so polling
 * for that would spin. Instead, one write is tried after each arrival of data, and one at intervals
 * in case the socket was full. */
static void pace_handshake(struct broker *broker, const struct pollfd *polled)
{
    if (!is_shaking_hands(broker) || polled->revents & POLLIN)
        broker->handshake_write_ns = 0;
    else if (polled->revents & POLLOUT)
        broker->handshake_write_ns = broker->host->now(broker->host) + HANDSHAKE_RETRY_NS;
}

static bool watch_backlog(struct broker *broker, int64_t now_ns)
{
    struct pollfd polled = {.fd = mosquitto_socket(broker->client), .events = POLLIN};
    const int64_t asked_ns = broker->answer_due_ns - broker->settings.timeout_ns;
    const bool is_late = !broker_is_settled(broker) && now_ns - asked_ns > BACKLOG_GAP_NS;
    backlog_check(&broker->backlog, now_ns, !is_late && poll(&polled, 1, 0) == 0);
    if (!backlog_begin_probe(&broker->backlog, now_ns))
        return true;
    expect_answer(broker);
    return check(broker, mosquitto_unsubscribe(broker->client, NULL, PROBE_FILTER));
}

bool broker_step(struct broker *broker, int64_t deadline_ns, bool *state_changed)
{
    struct plcvm_host *host = broker->host;
    const int64_t now_ns = host->now(host);
    int64_t latest_ns = now_ns + LONGEST_WAIT_NS;
    if (broker->watches_backlog && broker->is_accepted) {
        if (!watch_backlog(broker, now_ns))
            return false;
        latest_ns = now_ns + BACKLOG_PERIOD_NS;
    }
    struct pollfd polled = {.fd = mosquitto_socket(broker->client), .events = POLLIN | POLLRDHUP};
    if (now_ns < broker->handshake_write_ns)
        latest_ns = broker->handshake_write_ns;
    else if (mosquitto_want_write(broker->client))
        polled.events |= POLLOUT;
    *state_changed |= host->wait(host, &polled, 1, earlier(deadline_ns, latest_ns));
    if (!handle_traffic(broker, &polled))
        return false;
    pace_handshake(broker, &polled);
    if (!broker_is_settled(broker) && host->now(host) >= broker->answer_due_ns)
        return fail(broker, "no answer within %d ms",
                    (int)(broker->settings.timeout_ns / MILLISECOND));
    return true;
}

/* A clean disconnect cancels the last will, so it is made only after the broker has the final
 * status. */
static void disconnect_cleanly(struct broker *broker)
{
    struct plcvm_host *host = broker->host;
    const int64_t deadline_ns = host->now(host) + DISCONNECT_TIMEOUT_NS;
    bool state_changed = false;
    bool ok = broker->final_message
                  ? broker_publish(broker, broker->settings.status_topic, broker->final_message,
                                   strlen(broker->final_message), STATUS_QOS, false)
                  : broker_announce(broker, PLCVM_SHUTTING_DOWN, false);
    while (ok && !broker_is_settled(broker))
        ok = host->now(host) < deadline_ns && broker_step(broker, deadline_ns, &state_changed);
    if (ok)
        mosquitto_disconnect(broker->client);
}

void broker_disconnect(struct broker *broker)
{
    if (broker->client && broker->is_accepted && !broker->has_failed)
        disconnect_cleanly(broker);
    mosquitto_destroy(broker->client);
    broker->client = NULL;
}
