/* From the values of a topic's fields to a message. */
#include <float.h>
#include <jansson.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/mqtt/payload.h"

enum {
    NUMBER_SIZE = 40
};

static bool print_string(FILE *out, const char *text)
{
    json_t *string = json_string(text);
    /* Text that is not UTF-8 has no form in JSON. */
    const bool ok = json_dumpf(string ? string : json_null(), out, JSON_ENCODE_ANY) == 0;
    json_decref(string);
    return ok;
}

/* Prints the fewest digits that read back as the same value, in a form that no reader takes for an
 * integer. */
static bool print_real(FILE *out, const struct plcvm_range *range)
{
    const bool is_single = range->size == sizeof(float);
    const void *data = range->data;
    const double value = is_single ? *(const float *)data : *(const double *)data;
    if (!isfinite(value))
        return fputs("null", out) >= 0;
    char text[NUMBER_SIZE];
    for (int digits = is_single ? FLT_DIG : DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if ((is_single ? strtof(text, NULL) : strtod(text, NULL)) == value)
            break;
    }
    return fprintf(out, "%s%s", text, strpbrk(text, ".e") ? "" : ".0") > 0;
}

static bool is_whole_number(const char *word)
{
    json_t *json = json_loads(word, JSON_DECODE_ANY, NULL);
    const bool is_whole = json_is_integer(json);
    json_decref(json);
    return is_whole;
}

static bool print_bool(FILE *out, const struct topic_field *field, bool is_json)
{
    const bool value = field->range->data[0];
    const char *word = value ? field->payload_on : field->payload_off;
    if (!word && is_json)
        return fputs(value ? "true" : "false", out) >= 0;
    if (!word)
        return fputs(value ? "ON" : "OFF", out) >= 0;
    return is_json && !is_whole_number(word) ? print_string(out, word) : fputs(word, out) >= 0;
}

/* The host formats integers, since jansson has no unsigned 64-bit type. */
static bool print_value(struct plcvm_host *host, FILE *out, const struct topic_field *field,
                        bool is_json)
{
    const struct plcvm_range *range = field->range;
    if (range->kind == PLCVM_BOOL)
        return print_bool(out, field, is_json);
    if (range->kind == PLCVM_REAL)
        return print_real(out, range);

    char probe[1];
    const size_t size = host->format(host, range, probe, sizeof probe) + 1;
    char *text = malloc(size);
    if (!text)
        return false;
    host->format(host, range, text, size);
    const bool ok =
        is_json && range->kind != PLCVM_INTEGER ? print_string(out, text) : fputs(text, out) >= 0;
    free(text);
    return ok;
}

/* Returns whether this is the first field whose path begins with these `steps` steps. */
static bool is_first_below(const struct topic *topic, const struct topic_field *field, size_t steps)
{
    for (const struct topic_field *other = topic->fields; other < field; other++)
        if (member_path_common_steps(other->path, field->path) >= steps)
            return false;
    return true;
}

/* Prints the object that is `depth` steps along the path of `first`, its first field. */
static bool print_members(struct plcvm_host *host, FILE *out, const struct topic *topic,
                          const struct topic_field *first, size_t depth)
{
    for (const struct topic_field *field = first; field < topic->fields + topic->field_count;
         field++) {
        if (member_path_common_steps(first->path, field->path) < depth ||
            !is_first_below(topic, field, depth + 1))
            continue;
        if (fputc(field == first ? '{' : ',', out) == EOF ||
            !print_string(out, field->path->steps[depth].key) || fputc(':', out) == EOF)
            return false;
        if (field->path->count == depth + 1 ? !print_value(host, out, field, true)
                                            : !print_members(host, out, topic, field, depth + 1))
            return false;
    }
    return fputc('}', out) != EOF;
}

static bool print_topic(struct plcvm_host *host, FILE *out, const struct topic *topic)
{
    const struct plcvm_range *first = topic->fields[0].range;
    if (topic->format == TOPIC_RAW)
        return fwrite(first->data, first->size, 1, out) == 1;
    if (topic->format == TOPIC_VALUE || topic->format == TOPIC_TEXT)
        return print_value(host, out, topic->fields, topic->format == TOPIC_VALUE);
    if (topic->format == TOPIC_MEMBERS)
        return print_members(host, out, topic, topic->fields, 0);
    for (size_t i = 0; i < topic->field_count; i++)
        if (fputc(i == 0 ? '{' : ',', out) == EOF || !print_string(out, topic->fields[i].name) ||
            fputc(':', out) == EOF || !print_value(host, out, &topic->fields[i], true))
            return false;
    return fputc('}', out) != EOF;
}

char *payload_encode(struct plcvm_host *host, const struct topic *topic, size_t *size)
{
    char *payload = NULL;
    FILE *out = open_memstream(&payload, size);
    if (!out)
        return NULL;
    const bool printed = print_topic(host, out, topic);
    if (fclose(out) == 0 && printed)
        return payload;
    free(payload);
    return NULL;
}
