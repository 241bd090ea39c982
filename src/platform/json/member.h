/* These functions read a member of a JSON object as a C value. The object may be NULL. A member
 * that is absent or has another type reads as false, 0 or NULL. */
#ifndef PLCVM_JSON_MEMBER_H
#define PLCVM_JSON_MEMBER_H

#include <jansson.h>
#include <stdbool.h>
#include <string.h>

static inline bool json_member_flag(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

static inline json_int_t json_member_integer(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

/* Accepts an integer or a real. */
static inline double json_member_number(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static inline const char *json_member_string(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

/* Like json_member_string, but returns "" in place of NULL. */
static inline const char *json_member_text(const json_t *object, const char *key)
{
    const char *text = json_member_string(object, key);
    return text ? text : "";
}

static inline bool json_member_is(const json_t *object, const char *key, const char *text)
{
    return strcmp(json_member_text(object, key), text) == 0;
}

#endif
