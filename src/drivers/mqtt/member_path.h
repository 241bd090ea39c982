/* A path to one value inside a JSON document, such as ENERGY.Power[0]. */
#ifndef PLCVM_DRIVERS_MQTT_MEMBER_PATH_H
#define PLCVM_DRIVERS_MQTT_MEMBER_PATH_H

#include <jansson.h>
#include <stdbool.h>

enum {
    MEMBER_PATH_MAX_STEPS = 16
};

struct member_step {
    const char *key; /* NULL for an element of an array */
    size_t index;
};

struct member_path {
    struct member_step steps[MEMBER_PATH_MAX_STEPS];
    size_t count;
    char keys[]; /* the text of the steps' keys */
};

/* The caller frees the result. If it is NULL, `cause` says what is wrong. */
struct member_path *member_path_parse(const char *text, const char **cause);

/* Returns NULL if the document has no such value. */
const json_t *member_path_find(const struct member_path *path, const json_t *document);

/* Returns the length of the two paths' common prefix, in steps. */
size_t member_path_common_steps(const struct member_path *a, const struct member_path *b);

bool member_path_has_index(const struct member_path *path);

#endif
