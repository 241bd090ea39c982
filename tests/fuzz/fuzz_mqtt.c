/* Each line of the input is a message, which arrives on an MQTT topic of each format and from a
 * peer in the mesh. The host is the real one, so values are parsed for the plant's variables. */
#include <stdlib.h>
#include <string.h>

#include "core/io/io_host.h"
#include "drivers/mqtt/mesh_payload.h"
#include "drivers/mqtt/payload.h"
#include "fuzz.h"
#include "plant.h"
#include "platform/os/monotonic_clock.h"

static const char entries[] =
    "- driver: fuzzed\n"
    "  mqtt:\n"
    "    subscribe:\n"
    "      - {topic: a, at: '%IB8', count: 4}\n"
    "      - {topic: b, variable: setpoint}\n"
    "      - {topic: c, variables: [flag, tiny, natural, level, pause, stamp, label, wide,\n"
    "                               state, share]}\n"
    "      - {topic: d, variable: label, format: text}\n"
    "      - {topic: e, variable: level, format: text}\n"
    "      - {topic: f, variable: tiny, format: text}\n"
    "      - {topic: g, variable: flag}\n"
    "      - topic: h\n"
    "        members:\n"
    "          - {member: a.on, variable: flag, payload_on: OPEN, payload_off: 0}\n"
    "          - {member: a.b.level, variable: level}\n"
    "          - {member: label, variable: label}\n"
    "          - {member: a.tiny, variable: tiny}\n"
    "  mesh:\n"
    "    node: here\n"
    "    subscribe:\n"
    "      - {from: 'there:flag', to: main.delay.IN}\n"
    "      - {from: 'there:huge', to: huge}\n"
    "      - {from: 'there:speed', to: 'motors[0].speed'}\n"
    "      - {from: 'there:day', to: day}\n"
    "      - {from: 'there:letter', to: letter}\n"
    "      - {from: 'there:label', to: label}\n"
    "      - {from: 'there:wide', to: wide}\n";

static struct receiver {
    struct io_host *io_host;
    struct plcvm_host *host;
    struct topic_list published;
    struct topic_list subscribed;
    struct mesh_map mesh;
} receiver;

static void *create(struct plcvm_host *host, const struct plcvm_config *config)
{
    receiver.host = host;
    topics_configure(host, host->get_map(host, config, "mqtt"), &receiver.published,
                     &receiver.subscribed);
    mesh_map_configure(&receiver.mesh, host, host->get_map(host, config, "mesh"));
    return &receiver;
}

static void destroy(void *instance)
{
    (void)instance;
}

static void start(void)
{
    static const struct plcvm_driver driver = {PLCVM_DRIVER_REVISION, "fuzzed", .create = create,
                                               .destroy = destroy};
    struct arena arena = {0};
    struct error error;
    const struct io_host_options options = {
        .instance_name = "plant",
        .entries = tree_parse("io", (const uint8_t *)entries, strlen(entries), &arena, &error),
        .clock = monotonic_clock(),
        .built_in = (const struct plcvm_driver *const[]){&driver, NULL}};
    struct program *program = plant_program();
    if (!options.entries || !(receiver.io_host = io_host_create(&options, program, &error)))
        fuzz_fail("%s", error.message);
    program_destroy(program);
    arena_free(&arena);
}

/* What has been accepted is published, and must be accepted again. */
static void try_topic(struct topic *topic, const uint8_t *payload, size_t size)
{
    struct payload_problem problem = {0};
    if (!payload_decode(receiver.host, topic, payload, size, &problem)) {
        if (!problem.text[0])
            fuzz_fail("a refusal gives no reason");
        return;
    }
    for (const struct topic_field *field = topic->fields;
         field < topic->fields + topic->field_count; field++) {
        memset(field->range->data, 0, field->range->size);
        if (field->is_given)
            memcpy(field->range->data, field->value, field->range->size);
    }
    size_t again_size = 0;
    char *again = payload_encode(receiver.host, topic, &again_size);
    /* jansson cannot read an integer above the largest LINT, which must come as a string. */
    if (!again || (!payload_decode(receiver.host, topic, again, again_size, &problem) &&
                   !strstr(problem.text, "too big integer")))
        fuzz_fail("%s is published, but refused: %s", again, problem.text);
    free(again);
}

/* The line serves as a path, and is looked for in a document that has some of everything. */
static void try_path(const uint8_t *line, size_t size)
{
    char *text = strndup(size ? (const char *)line : "", size);
    const char *cause = NULL;
    struct member_path *path = member_path_parse(text, &cause);
    if (!path == !cause)
        fuzz_fail("a path must be accepted or have a reason");
    json_t *document = json_loads("{\"a\": [null, {\"b.c\": [[1]]}], \"b\": \"text\"}", 0, NULL);
    if (path && member_path_find(path, document) == document)
        fuzz_fail("the path %s leads nowhere", text);
    json_decref(document);
    free(path);
    free(text);
}

static void try_mesh(const uint8_t *payload, size_t size, int64_t now_ns)
{
    struct mesh_map *mesh = &receiver.mesh;
    struct mesh_header header;
    const char *cause = NULL;
    json_t *message = mesh_payload_decode(payload, size, &header, &cause);
    if (!message == !cause)
        fuzz_fail("a message must be accepted or have a reason");
    if (!message)
        return;
    const struct mesh_arrival arrival = {now_ns - (int64_t)size * NS_PER_MS, now_ns};
    const int64_t sent_ns = mesh_peer_hear(&mesh->sources->peer, &header, &mesh->timeouts, arrival);
    if (sent_ns < 0 || sent_ns > now_ns)
        fuzz_fail("values are from the future, or from before the clock began");
    for (size_t i = 0; sent_ns && i < mesh->import_count; i++) {
        char problem[MESH_PROBLEM_SIZE] = "";
        if (mesh_payload_take(receiver.host, message, sent_ns, &mesh->imports[i], problem) ==
            !!*problem)
            fuzz_fail("a value must be taken or have a reason");
        if (!*problem && (mesh->imports[i].taken_ns <= 0 || mesh->imports[i].taken_ns > sent_ns))
            fuzz_fail("a value is newer than its message");
    }
    int64_t changes_ns = INT64_MAX;
    mesh_peer_quality(&mesh->sources->peer, &mesh->timeouts, now_ns, &changes_ns);
    json_decref(message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!receiver.io_host)
        start();
    receiver.mesh.sources->peer = (struct mesh_peer){0};
    int64_t now_ns = NS_PER_DAY;
    for (size_t at = 0, length = 0; at < size; at += length + 1) {
        const uint8_t *end = memchr(data + at, '\n', size - at);
        length = end ? (size_t)(end - data) - at : size - at;
        uint8_t *payload = fuzz_copy(data + at, length);
        for (size_t i = 0; i < receiver.subscribed.count; i++)
            try_topic(&receiver.subscribed.items[i], payload, length);
        try_path(payload, length);
        now_ns += 400 * NS_PER_MS;
        try_mesh(payload, length, now_ns);
        free(payload);
    }
    return 0;
}
