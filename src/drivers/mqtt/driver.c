/* The MQTT driver. Changes are published in batches, and a batch is sent only after the last has
 * been acknowledged. A slow broker thus gets fewer and newer values, and no queue builds up. */
#include <inttypes.h>
#include <string.h>

#include "drivers/common/entry.h"
#include "drivers/common/pace.h"
#include "drivers/mqtt/broker.h"
#include "drivers/mqtt/payload.h"

struct bridge {
    struct plcvm_host *host;
    struct broker broker;
    struct topic_list published;
    struct topic_list subscribed;
    struct pace pace;
    bool zeroes_stale;

    int64_t connected_ns;
    int64_t review_ns; /* when the ages of the inputs must next be checked */
    int64_t announced_cycle_ns;
    bool state_changed;
    bool is_sending;
    uint64_t sequence; /* of the batch being sent */
    uint64_t sent;
    uint64_t applied;
    uint64_t refused;
    uint64_t ignored; /* messages of a device that had none of the members */
};

/* Returns when the topic's oldest input turns stale. An input that has never arrived counts from
 * `unheard_ns`. */
static int64_t expiry_of(const struct topic *topic, int64_t unheard_ns)
{
    int64_t oldest_ns = INT64_MAX;
    for (size_t i = 0; i < topic->field_count; i++) {
        const struct topic_field *field = &topic->fields[i];
        const int64_t heard_ns = field->heard_ns ? field->heard_ns : unheard_ns;
        if (field->is_input && heard_ns < oldest_ns)
            oldest_ns = heard_ns;
    }
    return oldest_ns ? oldest_ns + topic->max_age_ns : 0;
}

/* Checks the ages of the inputs, and sets the entry's health and each `valid`. The latter reach the
 * program with the next `publish`. */
static void review_inputs(struct bridge *bridge)
{
    struct plcvm_host *host = bridge->host;
    const int64_t now_ns = host->now(host);
    const struct topic *silent = NULL;
    bridge->review_ns = INT64_MAX;
    for (size_t i = 0; i < bridge->subscribed.count; i++) {
        const struct topic *topic = &bridge->subscribed.items[i];
        if (!topic->max_age_ns)
            continue;
        const int64_t limit_ns = expiry_of(topic, bridge->connected_ns);
        if (now_ns >= limit_ns)
            silent = topic;
        else if (limit_ns < bridge->review_ns)
            bridge->review_ns = limit_ns;
        if (topic->valid) {
            topic->valid->expires_ns = expiry_of(topic, 0);
            topic->valid->data[0] = now_ns < topic->valid->expires_ns;
        }
    }
    if (silent)
        host->degrade(host, "the inputs from %s are stale", silent->name);
    else
        host->recover(host);
}

static void take_inputs(struct bridge *bridge, struct topic *topic)
{
    const int64_t heard_ns = broker_caught_up_ns(&bridge->broker);
    for (struct topic_field *field = topic->fields; field < topic->fields + topic->field_count;
         field++) {
        if (!field->is_input || !field->is_given)
            continue;
        memcpy(field->range->data, field->value, field->range->size);
        field->heard_ns = heard_ns;
        field->range->expires_ns =
            bridge->zeroes_stale && topic->max_age_ns ? heard_ns + topic->max_age_ns : 0;
    }
    review_inputs(bridge);
    bridge->host->publish(bridge->host);
}

static bool writes_locked_output(struct plcvm_host *host, const struct plcvm_write *writes,
                                 size_t count)
{
    if (count == 0 || host->fetch(host).state == PLCVM_RUNNING)
        return false;
    for (size_t i = 0; i < count; i++)
        if (writes[i].range->area == 'Q')
            return true;
    return false;
}

/* Hands the values that were just decoded to the program. Returns NULL, or why that failed. */
static const char *apply(struct bridge *bridge, struct topic *topic, bool only_inputs)
{
    struct plcvm_host *host = bridge->host;
    size_t count = 0;
    bool has_inputs = false;
    for (size_t i = 0; i < topic->field_count; i++) {
        const struct topic_field *field = &topic->fields[i];
        has_inputs |= field->is_given && field->is_input;
        if (field->is_given && !field->is_input && !only_inputs)
            topic->writes[count++] = (struct plcvm_write){field->range, field->value};
    }
    if (writes_locked_output(host, topic->writes, count))
        return "outputs cannot be written while the program is not running";
    if (has_inputs ? !host->write_at_publish(host, topic->writes, count)
                   : !host->write_together(host, topic->writes, count))
        return host->refusal(host) ? host->refusal(host)
                                   : "too many writes are waiting for the program";
    if (has_inputs)
        take_inputs(bridge, topic);
    return NULL;
}

static bool has_given_field(const struct topic *topic)
{
    for (size_t i = 0; i < topic->field_count; i++)
        if (topic->fields[i].is_given)
            return true;
    return false;
}

static void receive(void *owner, const struct mosquitto_message *message)
{
    struct bridge *bridge = owner;
    struct plcvm_host *host = bridge->host;
    struct topic *topic = topics_find(&bridge->subscribed, message->topic);
    if (!topic)
        return;
    struct payload_problem problem;
    const char *cause = problem.text;
    if (message->retain && topic->accepts_retained == RETAINED_NOTHING)
        cause = "it is a retained one, and 'accept_retained' is off";
    else if (payload_decode(host, topic, message->payload, (size_t)message->payloadlen, &problem))
        cause = apply(bridge, topic, message->retain && topic->accepts_retained == RETAINED_INPUTS);

    if (cause) {
        bridge->refused++;
        host->log(host, PLCVM_WARNING, "refused a message on %s: %s", topic->name, cause);
    } else if (topic->format == TOPIC_MEMBERS && !has_given_field(topic)) {
        bridge->ignored++;
    } else {
        bridge->applied++;
    }
}

static void destroy(void *instance)
{
    struct bridge *bridge = instance;
    broker_finish(&bridge->broker);
    topics_free(&bridge->published);
    topics_free(&bridge->subscribed);
    free(bridge);
}

static void *create(struct plcvm_host *host, const struct plcvm_config *config)
{
    struct bridge *bridge = entry_allocate(host, config, 1, sizeof *bridge);
    if (!bridge)
        return NULL;
    bridge->host = host;
    bridge->pace.period_ns = 100 * MILLISECOND;
    bridge->pace.refresh_ns = 10 * SECOND;
    bridge->zeroes_stale = entry_zeroes_stale(host, config);
    broker_init(&bridge->broker, host, config, receive, bridge);
    host->get_duration(host, config, "interval", MILLISECOND, HOUR, &bridge->pace.period_ns);
    host->get_duration(host, config, "refresh", 0, HOUR, &bridge->pace.refresh_ns);
    bridge->broker.settings.retains_status = true;
    host->get_bool(host, config, "retain_status", &bridge->broker.settings.retains_status);
    if (!topics_configure(host, config, &bridge->published, &bridge->subscribed)) {
        destroy(bridge);
        return NULL;
    }
    for (size_t i = 0; i < bridge->subscribed.count; i++)
        bridge->broker.watches_backlog |= bridge->subscribed.items[i].max_age_ns > 0;
    return bridge;
}

static bool connect_bridge(void *instance)
{
    struct bridge *bridge = instance;
    if (!broker_connect(&bridge->broker))
        return false;
    bridge->review_ns = bridge->connected_ns = bridge->host->now(bridge->host);
    for (size_t i = 0; i < bridge->subscribed.count; i++)
        for (size_t field = 0; field < bridge->subscribed.items[i].field_count; field++)
            bridge->subscribed.items[i].fields[field].heard_ns = 0;
    for (size_t i = 0; i < bridge->subscribed.count; i++) {
        const struct topic *topic = &bridge->subscribed.items[i];
        if (!broker_subscribe(&bridge->broker, topic->name, topic->qos))
            return false;
    }
    for (size_t i = 0; i < bridge->published.count; i++)
        bridge->published.items[i].is_published = false;
    bridge->is_sending = false;
    bridge->pace.due_ns = bridge->host->now(bridge->host);
    return true;
}

static bool needs_publishing(const struct bridge *bridge, const struct topic *topic)
{
    for (size_t i = 0; i < topic->field_count; i++)
        if (topic->fields[i].range->is_blank)
            return false;
    for (size_t i = 0; i < topic->field_count; i++) {
        const struct topic_field *field = &topic->fields[i];
        if (memcmp(field->value, field->range->data, field->range->size) != 0)
            return true;
    }
    return !topic->is_published || pace_needs_refresh(&bridge->pace, topic->published_ns);
}

static bool publish_topic(struct bridge *bridge, struct topic *topic)
{
    for (size_t i = 0; i < topic->field_count; i++) {
        const struct topic_field *field = &topic->fields[i];
        memcpy(field->value, field->range->data, field->range->size);
    }
    topic->is_published = true;
    topic->published_ns = pace_cycle_ns(&bridge->pace);
    bridge->sent++;

    size_t size = 0;
    char *payload = payload_encode(bridge->host, topic, &size);
    if (!payload)
        return bridge->host->fail(bridge->host, "out of memory");
    const bool ok =
        broker_publish(&bridge->broker, topic->name, payload, size, topic->qos, topic->retain);
    free(payload);
    return ok;
}

/* A status that the broker does not retain is repeated, for devices that subscribe later. */
static bool announce(struct bridge *bridge, enum plcvm_state state)
{
    const bool repeats = !bridge->broker.settings.retains_status &&
                         pace_needs_refresh(&bridge->pace, bridge->announced_cycle_ns);
    if (repeats)
        bridge->announced_cycle_ns = pace_cycle_ns(&bridge->pace);
    return broker_announce(&bridge->broker, state, repeats);
}

static bool send_batch(struct bridge *bridge, int64_t now_ns)
{
    const struct plcvm_snapshot snapshot = bridge->host->fetch(bridge->host);
    bridge->state_changed = false;
    bridge->is_sending = true;
    bridge->sequence = snapshot.sequence;
    pace_begin_cycle(&bridge->pace, now_ns);
    for (size_t i = 0; i < bridge->published.count; i++) {
        struct topic *topic = &bridge->published.items[i];
        if (needs_publishing(bridge, topic) && !publish_topic(bridge, topic))
            return false;
    }
    return announce(bridge, snapshot.state);
}

static void confirm_if_sent(struct bridge *bridge)
{
    if (bridge->is_sending && broker_is_settled(&bridge->broker)) {
        bridge->host->confirm(bridge->host, bridge->sequence);
        bridge->is_sending = false;
    }
}

static bool service(void *instance)
{
    struct bridge *bridge = instance;
    struct plcvm_host *host = bridge->host;
    struct broker *broker = &bridge->broker;
    const int64_t sending_ns = bridge->is_sending ? broker->answer_due_ns : bridge->pace.due_ns;
    if (!broker_step(broker, bridge->review_ns < sending_ns ? bridge->review_ns : sending_ns,
                     &bridge->state_changed))
        return false;
    confirm_if_sent(bridge);

    const int64_t now_ns = host->now(host);
    if (now_ns >= bridge->review_ns) {
        review_inputs(bridge);
        host->publish(host);
    }
    if (!bridge->is_sending && (bridge->state_changed || now_ns >= bridge->pace.due_ns)) {
        if (!send_batch(bridge, now_ns))
            return false;
        confirm_if_sent(bridge);
    }
    host->describe(host,
                   "%s%s, %" PRIu64 " sent, %" PRIu64 " applied, %" PRIu64 " refused, %" PRIu64
                   " ignored",
                   broker->settings.endpoint.text, broker->settings.tls ? " with TLS" : "",
                   bridge->sent, bridge->applied, bridge->refused, bridge->ignored);
    return true;
}

static void disconnect_bridge(void *instance)
{
    struct bridge *bridge = instance;
    broker_disconnect(&bridge->broker);
}

const struct plcvm_driver plcvm_driver = {
    .revision = PLCVM_DRIVER_REVISION,
    .name = "mqtt",
    .create = create,
    .connect = connect_bridge,
    .service = service,
    .disconnect = disconnect_bridge,
    .destroy = destroy,
};
