#include "drivers/mqtt/member_path.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_INDEX_DIGITS = 6
};

/* index: '[' digits ']'. Returns what follows it, or NULL. */
static const char *parse_index(const char *at, struct member_step *step)
{
    const size_t digits = strspn(at + 1, "0123456789");
    if (digits == 0 || digits > MAX_INDEX_DIGITS || at[1 + digits] != ']')
        return NULL;
    step->index = strtoul(at + 1, NULL, 10);
    return at + digits + 2;
}

/* key: one or more characters, of which '.', '[' and '\' need a '\' before them.
 * Copies it to `*keys` and moves that on. Returns what follows the key, or NULL. */
static const char *parse_key(const char *at, struct member_step *step, char **keys)
{
    step->key = *keys;
    for (; *at && *at != '.' && *at != '['; at++) {
        if (*at == '\\' && !*++at)
            return NULL;
        *(*keys)++ = *at;
    }
    *(*keys)++ = '\0';
    return *step->key ? at : NULL;
}

/* path: (key | index) ('.' key | index)*. Returns NULL, or what is wrong. */
static const char *parse_steps(const char *at, struct member_path *path)
{
    char *keys = path->keys;
    do {
        if (path->count == MEMBER_PATH_MAX_STEPS)
            return "it has more than 16 steps";
        struct member_step *step = &path->steps[path->count++];
        if (*at == '[')
            at = parse_index(at, step);
        else if (path->count == 1)
            at = parse_key(at, step, &keys);
        else
            at = *at == '.' ? parse_key(at + 1, step, &keys) : NULL;
        if (!at)
            return "expected names with dots between them, and indexes, as in ENERGY.Power[0]";
    } while (*at);
    return NULL;
}

struct member_path *member_path_parse(const char *text, const char **cause)
{
    struct member_path *path = calloc(1, sizeof *path + strlen(text) + 1);
    *cause = path ? parse_steps(text, path) : "out of memory";
    if (!*cause)
        return path;
    free(path);
    return NULL;
}

const json_t *member_path_find(const struct member_path *path, const json_t *document)
{
    const json_t *value = document;
    for (const struct member_step *step = path->steps; step < path->steps + path->count; step++)
        value = step->key ? json_object_get(value, step->key) : json_array_get(value, step->index);
    return value;
}

static bool is_same_step(const struct member_step *a, const struct member_step *b)
{
    if (a->key && b->key)
        return strcmp(a->key, b->key) == 0;
    return !a->key && !b->key && a->index == b->index;
}

size_t member_path_common_steps(const struct member_path *a, const struct member_path *b)
{
    size_t count = 0;
    while (count < a->count && count < b->count && is_same_step(&a->steps[count], &b->steps[count]))
        count++;
    return count;
}

bool member_path_has_index(const struct member_path *path)
{
    for (size_t i = 0; i < path->count; i++)
        if (!path->steps[i].key)
            return true;
    return false;
}
