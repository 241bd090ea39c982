#include "drivers/mqtt/mesh_payload.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/common/bytes.h"

/* This is about 70 years, so that no sum of times overflows. */
#define LONGEST_NS (INT64_MAX / 4)

enum {
    FORMAT_VERSION = 1
};

static const char *const state_names[] = {
    [MESH_RUNNING] = "running", [MESH_HALTED] = "halted", [MESH_OFFLINE] = "offline"};

/* Reals and texts are also sent as hexadecimal bits, since text would lose the payload of a NaN and
 * characters that are not Unicode. */
static bool travels_as_bits(const struct plcvm_range *range)
{
    return range->kind == PLCVM_REAL || range->kind == PLCVM_TEXT;
}

static uint32_t unit_size(const struct plcvm_range *range)
{
    if (range->kind == PLCVM_REAL)
        return (uint32_t)range->size;
    return range->type[0] == 'W' ? 2 : 1;
}

static bool is_string(const struct plcvm_range *range)
{
    return range->kind == PLCVM_TEXT && strstr(range->type, "STRING");
}

static size_t most_units(const struct plcvm_range *range)
{
    return is_string(range) ? range->size / unit_size(range) - 1 : 1;
}

static json_t *encode_bits(const struct plcvm_range *range)
{
    const uint32_t unit = unit_size(range);
    char *digits = calloc(range->size * 2 + 1, 1);
    for (size_t i = 0; digits && i < most_units(range); i++) {
        const uint64_t bits = bytes_load(range->data + i * unit, unit);
        if (bits == 0 && is_string(range))
            break;
        snprintf(digits + i * unit * 2, unit * 2 + 1, "%0*" PRIX64, (int)unit * 2, bits);
    }
    json_t *string = json_string(digits);
    free(digits);
    return string;
}

/* Returns NULL if memory runs out or the text is not UTF-8. */
static json_t *encode_text(struct plcvm_host *host, const struct plcvm_range *range)
{
    char probe[1];
    const size_t size = host->format(host, range, probe, sizeof probe) + 1;
    char *text = malloc(size);
    if (text)
        host->format(host, range, text, size);
    json_t *string = json_string(text);
    free(text);
    return string;
}

static json_t *encode_value(struct plcvm_host *host, const struct plcvm_range *range,
                            const struct mesh_header *header)
{
    json_t *entry =
        travels_as_bits(range)
            ? json_pack("{s:s, s:o*, s:o}", "type", range->type, "value", encode_text(host, range),
                        "bits", encode_bits(range))
            : json_pack("{s:s, s:o}", "type", range->type, "value", encode_text(host, range));
    const int64_t age_ns = header->clock_ns - range->made_ns;
    if (age_ns == header->round_age_ns ||
        json_object_set_new(entry, "age_ns", json_integer(age_ns)) == 0)
        return entry;
    json_decref(entry);
    return NULL;
}

static json_t *encode_header(const struct mesh_header *header)
{
    return json_pack("{s:i, s:s, s:s, s:I, s:I, s:I, s:o*, s:o*, s:{}}", "mesh", FORMAT_VERSION,
                     "session", header->session, "state", state_names[header->state], "clock_ns",
                     (json_int_t)header->clock_ns, "round_age_ns", (json_int_t)header->round_age_ns,
                     "refresh_ns", (json_int_t)header->refresh_ns, "rival",
                     header->has_rival ? json_true() : NULL, "final",
                     header->is_final ? json_true() : NULL, "values");
}

char *mesh_payload_encode(struct plcvm_host *host, const struct mesh_header *header,
                          const struct mesh_export *exports, size_t count)
{
    json_t *message = encode_header(header);
    json_t *values = json_object_get(message, "values");
    bool ok = values != NULL;
    for (size_t i = 0; ok && header->state == MESH_RUNNING && i < count; i++)
        ok = json_object_set_new(values, exports[i].name,
                                 encode_value(host, exports[i].range, header)) == 0;
    char *payload = ok ? json_dumps(message, JSON_COMPACT) : NULL;
    json_decref(message);
    return payload;
}

static bool is_time(json_int_t ns)
{
    return ns >= 0 && ns <= LONGEST_NS;
}

static const char *decode_header(json_t *message, struct mesh_header *header)
{
    if (json_integer_value(json_object_get(message, "mesh")) != FORMAT_VERSION)
        return "it is not in version 1 of the mesh's format";
    const char *session = NULL;
    const char *state = NULL;
    json_int_t clock_ns = 0;
    json_int_t round_age_ns = 0;
    if (json_unpack(message, "{s:s, s:s, s:I, s:I, s:{}}", "session", &session, "state", &state,
                    "clock_ns", &clock_ns, "round_age_ns", &round_age_ns, "values") != 0)
        return "it needs session, state, clock_ns, round_age_ns and values";
    if (!*session || strlen(session) >= sizeof header->session)
        return "its session must have 1 to 32 bytes";
    const json_int_t refresh_ns = json_integer_value(json_object_get(message, "refresh_ns"));
    if (!is_time(clock_ns) || !is_time(round_age_ns) || !is_time(refresh_ns))
        return "its times are out of range";
    *header = (struct mesh_header){.clock_ns = clock_ns,
                                   .round_age_ns = round_age_ns,
                                   .refresh_ns = refresh_ns,
                                   .has_rival = json_is_true(json_object_get(message, "rival")),
                                   .is_final = json_is_true(json_object_get(message, "final"))};
    snprintf(header->session, sizeof header->session, "%s", session);
    for (header->state = MESH_RUNNING; header->state <= MESH_OFFLINE; header->state++)
        if (strcmp(state, state_names[header->state]) == 0)
            return NULL;
    return "its state is unknown";
}

json_t *mesh_payload_decode(const void *payload, size_t size, struct mesh_header *header,
                            const char **cause)
{
    json_t *message =
        size <= MESH_PAYLOAD_MAX ? json_loadb(payload, size, JSON_REJECT_DUPLICATES, NULL) : NULL;
    *cause = message ? decode_header(message, header) : "it is not JSON of at most 1 MiB";
    if (!*cause)
        return message;
    json_decref(message);
    return NULL;
}

static json_t *find_value(json_t *values, const char *name)
{
    json_t *exact = json_object_get(values, name);
    if (exact)
        return exact;
    for (void *at = json_object_iter(values); at; at = json_object_iter_next(values, at))
        if (strcasecmp(json_object_iter_key(at), name) == 0)
            return json_object_iter_value(at);
    return NULL;
}

static const char *decode_bits(const struct plcvm_range *range, const char *digits, uint8_t *value)
{
    const uint32_t unit = unit_size(range);
    const size_t width = (size_t)unit * 2;
    const size_t length = strlen(digits);
    if (digits[strspn(digits, "0123456789ABCDEFabcdef")] || length % width != 0 ||
        (!is_string(range) && length != width))
        return "its bits are malformed";
    if (length / width > most_units(range))
        return "the text is too long";
    for (size_t i = 0; i < length / width; i++) {
        char one[sizeof(uint64_t) * 2 + 1] = "";
        memcpy(one, digits + i * width, width);
        const uint64_t bits = strtoull(one, NULL, 16);
        memcpy(value + i * unit, &bits, unit);
    }
    return NULL;
}

static const char *decode_value(struct plcvm_host *host, const json_t *entry,
                                struct mesh_import *import)
{
    const struct plcvm_range *range = import->range;
    const char *bits = json_string_value(json_object_get(entry, "bits"));
    const char *text = json_string_value(json_object_get(entry, "value"));
    uint8_t *value = calloc(range->size, 1);
    if (!value)
        return "out of memory";
    const char *wrong = bits && travels_as_bits(range) ? decode_bits(range, bits, value)
                        : text                         ? host->parse(host, range, text, value)
                                                       : "it has no value";
    if (!wrong)
        memcpy(import->value, value, range->size);
    free(value);
    return wrong;
}

bool mesh_payload_take(struct plcvm_host *host, json_t *message, int64_t sent_ns,
                       struct mesh_import *import, char problem[MESH_PROBLEM_SIZE])
{
    const struct plcvm_range *range = import->range;
    const json_t *entry = find_value(json_object_get(message, "values"), import->name);
    const char *type = json_string_value(json_object_get(entry, "type"));
    if (!entry) {
        snprintf(problem, MESH_PROBLEM_SIZE, "is not published");
        return false;
    }
    if (!type || strcasecmp(type, range->type) != 0) {
        snprintf(problem, MESH_PROBLEM_SIZE, "is of type %.64s, but %s is of type %s",
                 type ? type : "(none)", range->name, range->type);
        return false;
    }
    const json_t *own_age = json_object_get(entry, "age_ns");
    const json_t *age = own_age ? own_age : json_object_get(message, "round_age_ns");
    const json_int_t age_ns = json_integer_value(age);
    const char *wrong = json_is_integer(age) && is_time(age_ns) ? decode_value(host, entry, import)
                                                                : "its age is out of range";
    if (wrong) {
        snprintf(problem, MESH_PROBLEM_SIZE, "does not fit %s: %s", range->name, wrong);
        return false;
    }
    import->taken_ns = sent_ns > age_ns ? sent_ns - age_ns : 1;
    return true;
}
