/* From a message to the values of a topic's fields. */
#include <jansson.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/mqtt/payload.h"

#define SPACES " \t\r\n"

enum {
    MAX_PAYLOAD_SIZE = 256 * 1024,
    NUMBER_SIZE = 40,
};

/* The text may quote the sender, so only printable ASCII is kept. */
PLCVM_PRINTF(2) static bool refuse(struct payload_problem *problem, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->text, sizeof problem->text, format, arguments);
    va_end(arguments);
    for (char *at = problem->text; *at; at++)
        if (*at < ' ' || *at > '~')
            *at = '?';
    return false;
}

/* Returns a JSON value as text for the host to parse, or NULL if its type does not suit the
 * variable. */
static const char *text_of(const json_t *value, enum plcvm_value_kind kind,
                           char number[NUMBER_SIZE])
{
    /* A JSON real of this size or more may have been rounded. */
    const double exact_limit = 0x1p53;
    const double real = json_number_value(value);
    if (kind == PLCVM_BOOL)
        return json_is_true(value) ? "TRUE" : json_is_false(value) ? "FALSE" : NULL;
    if (kind == PLCVM_REAL && json_is_number(value))
        snprintf(number, NUMBER_SIZE, "%.17e", real);
    else if (kind == PLCVM_INTEGER && json_is_integer(value))
        snprintf(number, NUMBER_SIZE, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (kind == PLCVM_INTEGER && json_is_real(value) && real == trunc(real) &&
             fabs(real) < exact_limit)
        snprintf(number, NUMBER_SIZE, "%lld", (long long)real);
    else
        return kind == PLCVM_REAL ? NULL : json_string_value(value);
    return number;
}

static bool parse(struct plcvm_host *host, struct topic_field *field, const char *text,
                  struct payload_problem *problem)
{
    const char *wrong = host->parse(host, field->range, text, field->value);
    if (wrong)
        return refuse(problem, "%s: %s", field->name, wrong);
    field->is_given = true;
    return true;
}

static bool refuse_type(const struct topic_field *field, struct payload_problem *problem)
{
    static const char *const wanted[] = {
        [PLCVM_BOOL] = "true or false", [PLCVM_INTEGER] = "a whole number",
        [PLCVM_REAL] = "a number",      [PLCVM_TEXT] = "a string",
        [PLCVM_LITERAL] = "a string",
    };
    if (field->payload_on)
        return refuse(problem, "%s takes '%s' or '%s'", field->name, field->payload_on,
                      field->payload_off);
    return refuse(problem, "%s takes %s", field->name, wanted[field->range->kind]);
}

/* jansson keeps a zero byte inside a string, where C would end the text. */
static bool holds_zero_byte(const json_t *value)
{
    return json_is_string(value) && strlen(json_string_value(value)) != json_string_length(value);
}

/* Accepts only the JSON type that the field would be published as. */
static bool decode_value(struct plcvm_host *host, struct topic_field *field, const json_t *value,
                         struct payload_problem *problem)
{
    char number[NUMBER_SIZE];
    const char *text = text_of(value, field->range->kind, number);
    return text ? parse(host, field, text, problem) : refuse_type(field, problem);
}

static bool is_word(const char *text, const char *word)
{
    text += strspn(text, SPACES);
    const size_t length = strlen(word);
    return strncasecmp(text, word, length) == 0 && !text[length + strspn(text + length, SPACES)];
}

/* Returns TRUE or FALSE for the host to parse, or NULL if the word means neither. */
static const char *truth_of(const struct topic_field *field, const char *word)
{
    if (field->payload_on)
        return is_word(word, field->payload_on)    ? "TRUE"
               : is_word(word, field->payload_off) ? "FALSE"
                                                   : NULL;
    if (is_word(word, "on") || is_word(word, "true") || is_word(word, "1"))
        return "TRUE";
    return is_word(word, "off") || is_word(word, "false") || is_word(word, "0") ? "FALSE" : NULL;
}

/* An integer that is too large for jansson is read as a real, so that it does not invalidate the
 * whole message. */
static json_t *load_leniently(const void *text, size_t size, json_error_t *error)
{
    const size_t flags = JSON_DECODE_ANY | JSON_ALLOW_NUL;
    json_t *json = json_loadb(text, size, flags, error);
    if (!json && json_error_code(error) == json_error_numeric_overflow)
        json = json_loadb(text, size, flags | JSON_DECODE_INT_AS_REAL, error);
    return json;
}

static bool decode_number(struct plcvm_host *host, struct topic_field *field, const char *text,
                          struct payload_problem *problem)
{
    json_error_t error;
    json_t *json = load_leniently(text, strlen(text), &error);
    char number[NUMBER_SIZE];
    const char *plain = json_is_number(json) ? text_of(json, field->range->kind, number) : NULL;
    json_decref(json);
    /* The host can parse integers that JSON cannot express, such as 16#FF. A real is not passed on
     * like that, since the host would accept NaN, which is a sensor's way to say that it has no
     * value. */
    if (!plain && field->range->kind == PLCVM_REAL)
        return refuse_type(field, problem);
    return parse(host, field, plain ? plain : text, problem);
}

/* Decodes a value that a device has sent as plain text. */
static bool decode_word(struct plcvm_host *host, struct topic_field *field, const char *word,
                        struct payload_problem *problem)
{
    const enum plcvm_value_kind kind = field->range->kind;
    if (kind == PLCVM_INTEGER || kind == PLCVM_REAL)
        return decode_number(host, field, word, problem);
    const char *text = kind == PLCVM_BOOL ? truth_of(field, word) : word;
    return text ? parse(host, field, text, problem) : refuse_type(field, problem);
}

/* Devices put numbers in strings, and truth values in strings and numbers. */
static bool decode_device_value(struct plcvm_host *host, struct topic_field *field,
                                const json_t *value, struct payload_problem *problem)
{
    if (holds_zero_byte(value))
        return refuse(problem, "%s cannot hold a zero byte", field->name);
    if (json_is_string(value))
        return decode_word(host, field, json_string_value(value), problem);
    if (field->range->kind != PLCVM_BOOL)
        return decode_value(host, field, value, problem);
    char number[NUMBER_SIZE];
    const char *word = text_of(value, json_is_boolean(value) ? PLCVM_BOOL : PLCVM_INTEGER, number);
    return word ? decode_word(host, field, word, problem) : refuse_type(field, problem);
}

/* A member that is absent or null says nothing, and leaves its variable as it is. */
static bool decode_members(struct plcvm_host *host, const struct topic *topic,
                           const json_t *document, struct payload_problem *problem)
{
    if (!json_is_object(document) && !json_is_array(document))
        return refuse(problem, "it is not a JSON object or array");
    for (struct topic_field *field = topic->fields; field < topic->fields + topic->field_count;
         field++) {
        const json_t *value = member_path_find(field->path, document);
        if (value && !json_is_null(value) && !decode_device_value(host, field, value, problem))
            return false;
    }
    return true;
}

static bool decode_text(struct plcvm_host *host, struct topic_field *field, const char *payload,
                        size_t size, struct payload_problem *problem)
{
    /* Making a JSON string of it checks the encoding and ends the text with a zero byte. */
    json_t *string = json_stringn(size ? payload : "", size);
    if (!string)
        return refuse(problem, "it is not text in UTF-8");
    const bool ok = decode_device_value(host, field, string, problem);
    json_decref(string);
    return ok;
}

static struct topic_field *find_field(const struct topic *topic, const char *name)
{
    for (size_t i = 0; i < topic->field_count; i++)
        if (strcasecmp(topic->fields[i].name, name) == 0)
            return &topic->fields[i];
    return NULL;
}

static bool decode_object(struct plcvm_host *host, const struct topic *topic, json_t *object,
                          struct payload_problem *problem)
{
    if (!json_is_object(object))
        return refuse(problem, "it is not a JSON object");
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        const char *name = json_object_iter_key(at);
        struct topic_field *field = find_field(topic, name);
        if (!field)
            return refuse(problem, "'%.64s' is not among the topic's variables", name);
        if (field->is_given)
            return refuse(problem, "%s is given twice", field->name);
        if (!decode_value(host, field, json_object_iter_value(at), problem))
            return false;
    }
    return true;
}

static bool decode_raw(struct topic_field *field, const void *payload, size_t size,
                       struct payload_problem *problem)
{
    if (size != field->range->size)
        return refuse(problem, "it has %zu bytes, not %zu", size, field->range->size);
    memcpy(field->value, payload, size);
    field->is_given = true;
    return true;
}

static bool decode_json(struct plcvm_host *host, const struct topic *topic, const void *payload,
                        size_t size, struct payload_problem *problem)
{
    struct topic_field *first = topic->fields;
    const bool is_one_bool = topic->format == TOPIC_VALUE && first->range->kind == PLCVM_BOOL;
    json_error_t error;
    json_t *json =
        topic->format == TOPIC_MEMBERS
            ? load_leniently(payload, size, &error)
            : json_loadb(payload, size, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, &error);
    /* A bare ON is not JSON, but for a BOOL it can mean only one thing. */
    if (!json && is_one_bool)
        return decode_text(host, first, payload, size, problem);
    if (!json)
        return refuse(problem, "it is not JSON: %s", error.text);
    const bool ok = topic->format == TOPIC_MEMBERS  ? decode_members(host, topic, json, problem)
                    : topic->format == TOPIC_OBJECT ? decode_object(host, topic, json, problem)
                    : is_one_bool ? decode_device_value(host, first, json, problem)
                                  : decode_value(host, first, json, problem);
    json_decref(json);
    return ok;
}

bool payload_decode(struct plcvm_host *host, struct topic *topic, const void *payload, size_t size,
                    struct payload_problem *problem)
{
    for (size_t i = 0; i < topic->field_count; i++)
        topic->fields[i].is_given = false;
    if (topic->format == TOPIC_RAW)
        return decode_raw(topic->fields, payload, size, problem);
    const int least = topic->format == TOPIC_TEXT ? 0 : 1;
    if (size < (size_t)least || size > MAX_PAYLOAD_SIZE)
        return refuse(problem, "it has %zu bytes, not %d to %d", size, least, MAX_PAYLOAD_SIZE);
    return topic->format == TOPIC_TEXT ? decode_text(host, topic->fields, payload, size, problem)
                                       : decode_json(host, topic, payload, size, problem);
}
