/* The mesh driver shares variables between runtimes through a broker. Each node has one topic, and
 * each of its messages holds all the values that it publishes. A message is sent only after the
 * broker has acknowledged the last. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>

#include "drivers/common/entry.h"
#include "drivers/common/pace.h"
#include "drivers/mqtt/broker.h"
#include "drivers/mqtt/mesh_payload.h"
#include "drivers/mqtt/mesh_self.h"

#define UNDELIVERED \
    "the broker does not pass on this node's messages; it must let the node write and read %s"

enum {
    SENDING_QOS = 1,
    RECEIVING_QOS = 0, /* so that the broker keeps no queue of its own for a slow node */
};

struct mesh {
    struct plcvm_host *host;
    struct broker broker;
    struct mesh_map map;
    struct pace pace;
    bool zeroes_stale;
    bool has_fixed_client_id;
    char *will;
    char *final_message;

    struct mesh_header header; /* of the last message sent */
    struct plcvm_snapshot snapshot;
    int64_t sent_cycle_ns;
    bool is_sending;
    bool has_unsent_round;
    uint64_t sent_sequence;

    struct mesh_self self;
    bool has_rival; /* another runtime uses this node's name */
    enum mesh_delivery delivery;
    int64_t review_ns; /* when the imports must next be checked */
    uint64_t refused;
};

static void take_values(struct mesh *mesh, const struct mesh_source *source, json_t *message,
                        int64_t sent_ns)
{
    struct plcvm_host *host = mesh->host;
    for (size_t i = 0; i < mesh->map.import_count; i++) {
        struct mesh_import *import = &mesh->map.imports[i];
        if (import->source != source)
            continue;
        const bool has_fitted = !*import->mismatch;
        import->mismatch[0] = '\0';
        if (!mesh_payload_take(host, message, sent_ns, import, import->mismatch) && has_fitted)
            host->log(host, PLCVM_WARNING, "not applied: %s:%s %s", source->node, import->name,
                      import->mismatch);
    }
}

static void hear(struct mesh *mesh, const char *topic, const struct mesh_header *header,
                 json_t *message)
{
    const struct mesh_map *map = &mesh->map;
    const struct mesh_arrival arrival = {broker_caught_up_ns(&mesh->broker),
                                         mesh->host->now(mesh->host)};
    if (strcmp(topic, map->topic) == 0) {
        if (strcmp(header->session, mesh->header.session) == 0) {
            mesh_self_note_returned(&mesh->self, header->clock_ns);
            return;
        }
        mesh_peer_hear(&mesh->self.rivals, header, &map->timeouts, arrival);
    }
    for (size_t i = 0; i < map->source_count; i++) {
        struct mesh_source *source = &map->sources[i];
        if (strcmp(topic, source->topic) != 0)
            continue;
        const int64_t sent_ns = mesh_peer_hear(&source->peer, header, &map->timeouts, arrival);
        if (sent_ns)
            take_values(mesh, source, message, sent_ns);
    }
    mesh->review_ns = arrival.now_ns;
}

static void receive(void *owner, const struct mosquitto_message *received)
{
    struct mesh *mesh = owner;
    struct mesh_header header;
    const char *cause = "it is a retained one, of unknown age";
    json_t *message =
        received->retain
            ? NULL
            : mesh_payload_decode(received->payload, (size_t)received->payloadlen, &header, &cause);
    if (!message) {
        mesh->refused++;
        mesh->review_ns = 0;
        mesh->host->log(mesh->host, PLCVM_WARNING, "refused a message on %s: %s", received->topic,
                        cause);
        return;
    }
    hear(mesh, received->topic, &header, message);
    json_decref(message);
}

static enum mesh_quality quality_of(struct mesh *mesh, const struct mesh_import *import,
                                    int64_t now_ns)
{
    const enum mesh_quality of_peer =
        mesh_peer_quality(&import->source->peer, &mesh->map.timeouts, now_ns, &mesh->review_ns);
    if (of_peer != MESH_GOOD)
        return of_peer;
    if (*import->mismatch)
        return MESH_MISMATCH;
    return import->taken_ns &&
                   mesh_is_ahead(import->taken_ns + import->max_age_ns, now_ns, &mesh->review_ns)
               ? MESH_GOOD
               : MESH_STALE;
}

/* Fills an import's ranges. The expiry time lets the host mark a good value as stale in the first
 * round in which it is too old, even if this driver is blocked. */
static void fill_ranges(const struct mesh *mesh, const struct mesh_import *import,
                        enum mesh_quality quality)
{
    if (quality != MESH_GOOD && mesh->zeroes_stale)
        memset(import->range->data, 0, import->range->size);
    else
        memcpy(import->range->data, import->value, import->range->size);
    const int64_t expires_ns = quality == MESH_GOOD ? import->taken_ns + import->max_age_ns : 0;
    import->range->expires_ns = mesh->zeroes_stale ? expires_ns : 0;
    if (import->quality) {
        const bool is_bool = import->quality->kind == PLCVM_BOOL;
        import->quality->data[0] = is_bool ? quality == MESH_GOOD : (uint8_t)quality;
        import->quality->when_expired = is_bool ? 0 : MESH_STALE;
        import->quality->expires_ns = expires_ns;
    }
    if (import->age)
        memcpy(import->age->data, &import->taken_ns, sizeof import->taken_ns);
}

static void report(struct mesh *mesh, const struct mesh_import *import, enum mesh_quality quality)
{
    static const char *const complaints[] = {
        [MESH_NEVER_HEARD] = "has never been heard",
        [MESH_STALE] = "is stale",
        [MESH_PEER_HALTED] = "is from a peer that has halted",
        [MESH_PEER_LOST] = "is from a peer that is lost",
        [MESH_NAME_CONFLICT] = "comes from two runtimes with one name",
    };
    mesh->host->degrade(mesh->host, "%s:%s %s", import->source->node, import->name,
                        quality == MESH_MISMATCH ? import->mismatch : complaints[quality]);
}

/* Degrades the entry, and returns true, if something keeps the other nodes from using this node's
 * values. */
static bool report_self(struct mesh *mesh, int64_t now_ns)
{
    struct plcvm_host *host = mesh->host;
    const struct mesh_map *map = &mesh->map;
    if (mesh->has_rival)
        host->degrade(host, "another runtime also calls itself %s", map->node);
    else if (mesh->has_fixed_client_id &&
             mesh_self_is_displaced(&mesh->self, now_ns, &mesh->review_ns))
        host->degrade(
            host,
            "the broker keeps closing the connection; another runtime may have the client_id %s",
            mesh->broker.settings.client_id);
    else if (mesh->delivery != MESH_DELIVERED)
        host->degrade(host, UNDELIVERED, map->topic);
    else
        return false;
    return true;
}

/* Updates the quality of every import, and publishes the values, qualities and ages together. */
static void review(struct mesh *mesh, int64_t now_ns)
{
    struct plcvm_host *host = mesh->host;
    const struct mesh_map *map = &mesh->map;
    mesh->review_ns = INT64_MAX;
    const bool is_new =
        mesh_is_ahead(mesh->self.connected_ns + map->timeouts.max_age_ns, now_ns, &mesh->review_ns);
    mesh->has_rival =
        mesh_peer_is_present(&mesh->self.rivals, &map->timeouts, now_ns, &mesh->review_ns);
    bool is_degraded = report_self(mesh, now_ns);
    size_t good = 0;
    for (size_t i = 0; i < map->import_count; i++) {
        const struct mesh_import *import = &map->imports[i];
        const enum mesh_quality quality = quality_of(mesh, import, now_ns);
        fill_ranges(mesh, import, quality);
        good += quality == MESH_GOOD;
        if (quality != MESH_GOOD && !is_degraded && !(is_new && quality == MESH_NEVER_HEARD)) {
            report(mesh, import, quality);
            is_degraded = true;
        }
    }
    if (!is_degraded)
        host->recover(host);
    if (mesh->delivery == MESH_DROPPED)
        host->publish_part(host, PLCVM_LOST_SOME, UNDELIVERED, map->topic);
    else
        host->publish(host);
    const struct broker_settings *settings = &mesh->broker.settings;
    host->describe(host, "%s at %s%s, %zu published, %zu of %zu good, %" PRIu64 " refused",
                   map->node, settings->endpoint.text, settings->tls ? " with TLS" : "",
                   map->export_count, good, map->import_count, mesh->refused);
}

static void sample(struct mesh *mesh, int64_t now_ns)
{
    mesh->snapshot = mesh->host->fetch(mesh->host);
    mesh->has_unsent_round = true;
    pace_begin_cycle(&mesh->pace, now_ns);
}

static bool has_changed(const struct mesh_map *map)
{
    for (const struct mesh_export *at = map->exports; at < map->exports + map->export_count; at++)
        if (memcmp(at->sent, at->range->data, at->range->size) != 0)
            return true;
    return false;
}

/* A node counts as halted until every value that it publishes has been produced by a round. */
static enum mesh_state state_of(const struct mesh *mesh)
{
    for (size_t i = 0; i < mesh->map.export_count; i++)
        if (!mesh->map.exports[i].range->made_ns || mesh->map.exports[i].range->is_blank)
            return MESH_HALTED;
    return mesh->snapshot.state == PLCVM_RUNNING ? MESH_RUNNING : MESH_HALTED;
}

/* Returns the message's single age, for receivers that do not read each value's own. It is the age
 * of the newest value, so that a slow task does not make the other values stale. If some value is
 * overdue by more than that, it is that delay, so that a resource which hangs does make them
 * stale. */
static int64_t common_age(const struct mesh_map *map, int64_t now_ns)
{
    int64_t newest_ns = map->export_count ? 0 : now_ns;
    int64_t due_ns = now_ns;
    for (size_t i = 0; i < map->export_count; i++) {
        const struct plcvm_range *range = map->exports[i].range;
        newest_ns = range->made_ns > newest_ns ? range->made_ns : newest_ns;
        due_ns = range->due_ns < due_ns ? range->due_ns : due_ns;
    }
    return now_ns - (due_ns < newest_ns ? due_ns : newest_ns);
}

static bool send_if_needed(struct mesh *mesh)
{
    struct plcvm_host *host = mesh->host;
    const struct mesh_map *map = &mesh->map;
    struct mesh_header *header = &mesh->header;
    const enum mesh_state state = state_of(mesh);
    mesh->has_unsent_round = false;
    mesh->is_sending = true;
    mesh->sent_sequence = mesh->snapshot.sequence;
    if (state == header->state && mesh->has_rival == header->has_rival &&
        !mesh_self_needs_repeat(&mesh->self, host->now(host)) &&
        !pace_needs_refresh(&mesh->pace, mesh->sent_cycle_ns) &&
        !(state == MESH_RUNNING && has_changed(map)))
        return true;

    for (const struct mesh_export *at = map->exports; at < map->exports + map->export_count; at++)
        memcpy(at->sent, at->range->data, at->range->size);
    mesh->sent_cycle_ns = pace_cycle_ns(&mesh->pace);
    header->state = state;
    header->has_rival = mesh->has_rival;
    header->clock_ns = host->now(host);
    header->round_age_ns = state == MESH_RUNNING ? common_age(map, header->clock_ns) : 0;
    /* A node that publishes nothing needs no permission to write, so its delivery is not
     * checked. */
    if (map->export_count > 0)
        mesh_self_note_sent(&mesh->self, header->clock_ns);
    char *payload = mesh_payload_encode(host, header, map->exports, map->export_count);
    if (!payload)
        return host->fail(host, "out of memory");
    const size_t size = strlen(payload);
    const bool ok =
        size > MESH_PAYLOAD_MAX
            ? host->fail(host, "the published values take more than 1 MiB")
            : broker_publish(&mesh->broker, map->topic, payload, size, SENDING_QOS, false);
    free(payload);
    return ok;
}

static void confirm_if_sent(struct mesh *mesh)
{
    if (mesh->is_sending && broker_is_settled(&mesh->broker)) {
        mesh->host->confirm(mesh->host, mesh->sent_sequence);
        mesh->is_sending = false;
    }
}

/* Returns whether the state of delivery has changed. */
static bool check_delivery(struct mesh *mesh)
{
    const enum mesh_delivery before = mesh->delivery;
    mesh->delivery = mesh_self_check_delivery(&mesh->self, broker_caught_up_ns(&mesh->broker));
    if (before == MESH_DROPPED && mesh->delivery != MESH_DROPPED)
        mesh->host->recover(mesh->host);
    return mesh->delivery != before;
}

static bool service(void *instance)
{
    struct mesh *mesh = instance;
    bool state_changed = false;
    if (!broker_step(&mesh->broker,
                     mesh->review_ns < mesh->pace.due_ns ? mesh->review_ns : mesh->pace.due_ns,
                     &state_changed))
        return false;
    confirm_if_sent(mesh);
    const int64_t now_ns = mesh->host->now(mesh->host);
    const bool had_rival = mesh->has_rival;
    if (check_delivery(mesh) || now_ns >= mesh->review_ns)
        review(mesh, now_ns);
    /* A message goes out at once when another runtime uses this name, so that it and the
     * subscribers learn of the conflict. */
    if (state_changed || mesh->has_rival != had_rival || now_ns >= mesh->pace.due_ns ||
        mesh_self_needs_repeat(&mesh->self, now_ns))
        sample(mesh, now_ns);
    if (mesh->has_unsent_round && !mesh->is_sending && !send_if_needed(mesh))
        return false;
    confirm_if_sent(mesh);
    return true;
}

static bool connect_mesh(void *instance)
{
    struct mesh *mesh = instance;
    const struct mesh_map *map = &mesh->map;
    /* A node subscribes to its own topic to learn whether another runtime has its name. */
    if (!broker_connect(&mesh->broker) ||
        !broker_subscribe(&mesh->broker, map->topic, RECEIVING_QOS))
        return false;
    for (size_t i = 0; i < map->source_count; i++) {
        if (!broker_subscribe(&mesh->broker, map->sources[i].topic, RECEIVING_QOS))
            return false;
        map->sources[i].peer.listening_since_ns = mesh->host->now(mesh->host);
    }
    mesh->review_ns = mesh->pace.due_ns = mesh->host->now(mesh->host);
    mesh_self_note_connected(&mesh->self, mesh->review_ns);
    mesh->header.state = MESH_OFFLINE;
    mesh->is_sending = mesh->has_unsent_round = false;
    return true;
}

static void disconnect_mesh(void *instance)
{
    struct mesh *mesh = instance;
    mesh_self_note_disconnected(&mesh->self, mesh->host->now(mesh->host));
    broker_disconnect(&mesh->broker);
}

static void destroy(void *instance)
{
    struct mesh *mesh = instance;
    broker_finish(&mesh->broker);
    mesh_map_free(&mesh->map);
    free(mesh->will);
    free(mesh->final_message);
    free(mesh);
}

/* The default client id includes the random session. Otherwise two cloned machines would keep
 * disconnecting each other from the broker. */
static bool open_session(struct mesh *mesh, const struct plcvm_config *config)
{
    struct plcvm_host *host = mesh->host;
    struct broker_settings *settings = &mesh->broker.settings;
    uint64_t session = 0;
    if (getrandom(&session, sizeof session, 0) != sizeof session) {
        host->reject(host, config, NULL, "cannot get random numbers: %s", strerror(errno));
        return false;
    }
    snprintf(mesh->header.session, sizeof mesh->header.session, "%016" PRIx64, session);
    const char *given = NULL;
    mesh->has_fixed_client_id = host->get_text(host, config, "client_id", &given);
    if (!mesh->has_fixed_client_id)
        snprintf(settings->client_id, sizeof settings->client_id, "plcvm-%s-%s", mesh->map.node,
                 mesh->header.session);
    if (host->get_text(host, config, "status_topic", &given))
        host->reject(host, config, "status_topic", "the mesh has no status topic; see 'prefix'");
    snprintf(settings->status_topic, sizeof settings->status_topic, "%s", mesh->map.topic);

    mesh->header.state = MESH_OFFLINE;
    mesh->header.refresh_ns =
        mesh->pace.refresh_ns > mesh->pace.period_ns ? mesh->pace.refresh_ns : mesh->pace.period_ns;
    struct mesh_header last = mesh->header;
    mesh->broker.will = mesh->will = mesh_payload_encode(host, &last, NULL, 0);
    last.is_final = true;
    mesh->broker.final_message = mesh->final_message = mesh_payload_encode(host, &last, NULL, 0);
    if (!mesh->will || !mesh->final_message)
        host->reject(host, config, NULL, "out of memory");
    return mesh->will && mesh->final_message;
}

static void *create(struct plcvm_host *host, const struct plcvm_config *config)
{
    struct mesh *mesh = entry_allocate(host, config, 1, sizeof *mesh);
    if (!mesh)
        return NULL;
    mesh->host = host;
    mesh->pace.period_ns = 10 * MILLISECOND;
    mesh->pace.refresh_ns = 200 * MILLISECOND;
    mesh->zeroes_stale = entry_zeroes_stale(host, config);
    broker_init(&mesh->broker, host, config, receive, mesh);
    mesh->broker.watches_backlog = true;
    host->get_duration(host, config, "interval", MILLISECOND, HOUR, &mesh->pace.period_ns);
    host->get_duration(host, config, "refresh", MILLISECOND, HOUR, &mesh->pace.refresh_ns);
    if (mesh_map_configure(&mesh->map, host, config) && open_session(mesh, config))
        return mesh;
    destroy(mesh);
    return NULL;
}

const struct plcvm_driver plcvm_mesh_driver = {
    .revision = PLCVM_DRIVER_REVISION,
    .name = "mesh",
    .create = create,
    .connect = connect_mesh,
    .service = service,
    .disconnect = disconnect_mesh,
    .destroy = destroy,
};
