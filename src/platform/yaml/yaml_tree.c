#include "platform/yaml/yaml_tree.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/encoding.h"
#include "base/text.h"
#include "platform/yaml/yaml_mistakes.h"

/* The size of a node with its aliases expanded, which is what a reader of the tree walks
 * through. */
struct expanded_size {
    size_t nodes;
    size_t text_bytes;
    uint32_t levels;
};

struct anchor {
    const char *name;
    const struct tree_node *node;
    struct expanded_size size;
};

/* A list or map whose end has not been read yet. */
struct open_node {
    struct tree_node *node;
    struct tree_node *last;
    const struct tree_node *key; /* a key whose value has not been read yet */
    const char *anchor;
    uint32_t count;
    struct expanded_size size;
};

struct reader {
    const char *file;
    const char *text;
    struct arena *arena;
    struct error *error;
    const struct tree_node *root;
    struct open_node open[TREE_MAX_DEPTH];
    uint32_t depth;
    struct anchor anchors[TREE_MAX_ANCHORS];
    uint32_t anchor_count;
    struct expanded_size total;
};

void tree_locate(struct tree_place place, struct error *error)
{
    if (place.line == 0)
        error_prefix(error, "%s", place.file);
    else
        error_prefix(error, "%s:%u:%u", place.file, place.line, place.column);
}

const struct tree_node *tree_find(const struct tree_node *map, const char *key)
{
    if (!map || map->kind != TREE_MAP)
        return NULL;
    for (const struct tree_node *node = map->first; node; node = node->next)
        if (strcmp(node->key->text, key) == 0)
            return node;
    return NULL;
}

static struct tree_place place_of_mark(const struct reader *reader, yaml_mark_t mark)
{
    return (struct tree_place){reader->file, (uint32_t)mark.line + 1, (uint32_t)mark.column + 1};
}

static bool copy_text(struct reader *reader, const yaml_char_t *text, const char **copy)
{
    if (!text)
        return true;
    *copy = arena_copy_text(reader->arena, (const char *)text, strlen((const char *)text));
    return *copy || error_out_of_memory(reader->error);
}

static bool take_key(struct reader *reader, struct open_node *map, const struct tree_node *key)
{
    if (key->kind != TREE_SCALAR)
        return tree_error(reader->error, key->place, "a key must be a name");
    if (++map->count > TREE_MAX_KEYS)
        return tree_error(reader->error, key->place, "more than %d keys in one map", TREE_MAX_KEYS);
    const struct tree_node *earlier = tree_find(map->node, key->text);
    if (earlier)
        return tree_error(reader->error, key->place, "duplicate key '%.64s', first set on line %u",
                          key->text, earlier->key->place.line);
    map->key = key;
    return true;
}

/* Adds a node at the current depth to the totals, and checks the limits. */
static bool count_node(struct reader *reader, const struct tree_node *node,
                       struct expanded_size size)
{
    static const char aliases[] = ", counting what aliases repeat";
    const char *note = reader->anchor_count > 0 ? aliases : "";
    reader->total.nodes += size.nodes;
    reader->total.text_bytes += size.text_bytes;
    if (reader->total.nodes > TREE_MAX_NODES)
        return tree_error(reader->error, node->place, "more than %d keys and values%s",
                          TREE_MAX_NODES, note);
    if (reader->total.text_bytes > TREE_MAX_BYTES)
        return tree_error(reader->error, node->place, "more than %d MiB of text%s",
                          TREE_MAX_BYTES >> 20, note);
    return reader->depth + size.levels <= TREE_MAX_DEPTH ||
           tree_error(reader->error, node->place, "nested more than %d deep%s", TREE_MAX_DEPTH,
                      note);
}

/* Adds a complete node to its parent, or makes it the root. */
static bool attach(struct reader *reader, struct tree_node *node, const char *anchor,
                   struct expanded_size size)
{
    if (anchor && reader->anchor_count == TREE_MAX_ANCHORS)
        return tree_error(reader->error, node->place, "more than %d anchors", TREE_MAX_ANCHORS);
    if (anchor)
        reader->anchors[reader->anchor_count++] = (struct anchor){anchor, node, size};

    if (reader->depth == 0) {
        if (reader->root && node->kind != TREE_NULL)
            return tree_error(reader->error, node->place,
                              "a second YAML document starts here; the file must hold only one");
        reader->root = reader->root ? reader->root : node;
        return true;
    }
    struct open_node *parent = &reader->open[reader->depth - 1];
    parent->size.nodes += size.nodes;
    parent->size.text_bytes += size.text_bytes;
    if (parent->size.levels <= size.levels)
        parent->size.levels = size.levels + 1;
    if (parent->node->kind == TREE_MAP && !parent->key)
        return take_key(reader, parent, node);
    node->key = parent->key;
    parent->key = NULL;
    *(parent->last ? &parent->last->next : &parent->node->first) = node;
    parent->last = node;
    return true;
}

static struct tree_node *create_node(struct reader *reader, const yaml_event_t *event,
                                     const yaml_char_t *tag)
{
    const struct tree_place place = place_of_mark(reader, event->start_mark);
    if (tag && !text_starts_with_name((const char *)tag, "tag:yaml.org,2002:")) {
        (void)tree_error(reader->error, place, "the tag '%.64s' is not supported", tag);
        return NULL;
    }
    struct tree_node *node = arena_allocate(reader->arena, 1, sizeof *node);
    if (node)
        node->place = place;
    else
        (void)error_out_of_memory(reader->error);
    return node;
}

static bool read_scalar(struct reader *reader, const yaml_event_t *event)
{
    struct tree_node *node = create_node(reader, event, event->data.scalar.tag);
    const char *anchor = NULL;
    if (!node || !copy_text(reader, event->data.scalar.anchor, &anchor))
        return false;
    const char *text = (const char *)event->data.scalar.value;
    const struct expanded_size size = {.nodes = 1, .text_bytes = event->data.scalar.length};
    if (!yaml_mistakes_check_scalar(event, node->place, reader->error) ||
        !count_node(reader, node, size))
        return false;
    const bool is_null = event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                         (!*text || strcmp(text, "~") == 0 || text_same_name(text, "null"));
    node->kind = is_null ? TREE_NULL : TREE_SCALAR;
    return (is_null || copy_text(reader, event->data.scalar.value, &node->text)) &&
           attach(reader, node, anchor, size);
}

static bool read_alias(struct reader *reader, const yaml_event_t *event)
{
    struct tree_node *node = create_node(reader, event, NULL);
    if (!node)
        return false;
    const char *name = (const char *)event->data.alias.anchor;
    for (uint32_t i = reader->anchor_count; i-- > 0;) {
        const struct anchor *anchor = &reader->anchors[i];
        if (strcmp(anchor->name, name) == 0) {
            node->kind = anchor->node->kind;
            node->text = anchor->node->text;
            node->first = anchor->node->first;
            return count_node(reader, node, anchor->size) &&
                   attach(reader, node, NULL, anchor->size);
        }
    }
    return tree_error(reader->error, node->place, "no anchor '%.64s' ends before this alias", name);
}

static bool open_collection(struct reader *reader, const yaml_event_t *event, enum tree_kind kind,
                            const yaml_char_t *anchor, const yaml_char_t *tag)
{
    struct tree_node *node = create_node(reader, event, tag);
    const struct expanded_size empty = {.nodes = 1, .levels = 1};
    if (!node || !count_node(reader, node, empty))
        return false;
    node->kind = kind;
    struct open_node *open = &reader->open[reader->depth++];
    *open = (struct open_node){.node = node, .size = empty};
    return copy_text(reader, anchor, &open->anchor);
}

static bool close_collection(struct reader *reader)
{
    assert(reader->depth > 0);
    const struct open_node *closed = &reader->open[--reader->depth];
    return attach(reader, closed->node, closed->anchor, closed->size);
}

static bool read_event(struct reader *reader, const yaml_event_t *event)
{
    switch (event->type) {
    case YAML_SCALAR_EVENT:
        return read_scalar(reader, event);
    case YAML_ALIAS_EVENT:
        return read_alias(reader, event);
    case YAML_SEQUENCE_START_EVENT:
        return open_collection(reader, event, TREE_LIST, event->data.sequence_start.anchor,
                               event->data.sequence_start.tag);
    case YAML_MAPPING_START_EVENT:
        return open_collection(reader, event, TREE_MAP, event->data.mapping_start.anchor,
                               event->data.mapping_start.tag);
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        return close_collection(reader);
    default:
        return true;
    }
}

static bool read_stream(struct reader *reader, yaml_parser_t *parser)
{
    for (bool ended = false; !ended;) {
        yaml_event_t event;
        if (!yaml_parser_parse(parser, &event))
            return yaml_mistakes_explain(parser, reader->file, reader->text, reader->error);
        const bool accepted = read_event(reader, &event);
        ended = event.type == YAML_STREAM_END_EVENT;
        yaml_event_delete(&event);
        if (!accepted)
            return false;
    }
    if (reader->root)
        return true;
    reader->root = create_node(reader, &(yaml_event_t){0}, NULL);
    return reader->root != NULL;
}

const struct tree_node *tree_parse(const char *file, const uint8_t *bytes, size_t size,
                                   struct arena *arena, struct error *error)
{
    size_t length = 0;
    char *text = encoding_to_utf8(bytes, size, STRAYS_REPLACED, &length);
    yaml_parser_t parser;
    if (!text || !yaml_parser_initialize(&parser)) {
        free(text);
        (void)error_out_of_memory(error);
        return NULL;
    }
    yaml_parser_set_encoding(&parser, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&parser, (const uint8_t *)text, length);
    struct reader reader = {.file = file, .text = text, .arena = arena, .error = error};
    const bool complete = read_stream(&reader, &parser);
    yaml_parser_delete(&parser);
    free(text);
    return complete ? reader.root : NULL;
}
