#include "service/variables/snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "model/symbols/value.h"
#include "platform/json/make.h"

bool snapshot_has_room(const struct snapshot *snapshot, const struct variable *variable)
{
    return snapshot->values.count < SNAPSHOT_MAX_VALUES &&
           variable->type->size <= REQUEST_MAX_BYTES - snapshot->size;
}

/* Neighbours share a range, so an array costs the dispatch thread one copy. */
static bool add_range(struct snapshot *snapshot, const struct variable *variable)
{
    if (snapshot->ranges.count > 0) {
        struct request_range *last = &snapshot->ranges.items[snapshot->ranges.count - 1];
        if (last->resource == variable->resource && last->offset + last->size == variable->offset) {
            last->size += variable->type->size;
            return true;
        }
    }
    const struct request_range range = {
        .resource = variable->resource, .offset = variable->offset, .size = variable->type->size};
    return vector_push(&snapshot->ranges, range);
}

bool snapshot_add(struct snapshot *snapshot, const char *name, const char *parent,
                  const struct variable *variable)
{
    const struct snapshot_value value = {
        .name = arena_copy_text(&snapshot->names, name, strlen(name)),
        .parent = parent ? arena_copy_text(&snapshot->names, parent, strlen(parent)) : NULL,
        .variable = *variable,
        .at = snapshot->size,
    };
    if (!value.name || (parent && !value.parent) || !vector_reserve(&snapshot->values, 1) ||
        !add_range(snapshot, variable))
        return false;
    snapshot->values.items[snapshot->values.count++] = value;
    snapshot->size += variable->type->size;
    return true;
}

bool snapshot_prepare(struct snapshot *snapshot, struct request *request)
{
    snapshot->bytes = malloc(snapshot->size + 1);
    if (!snapshot->bytes)
        return false;
    /* The pages are touched here, so that the dispatch thread takes no page fault on them. */
    explicit_bzero(snapshot->bytes, snapshot->size);
    request->kind = REQUEST_READ;
    request->ranges = snapshot->ranges.items;
    request->range_count = snapshot->ranges.count;
    request->bytes = snapshot->bytes;
    return true;
}

json_t *snapshot_json(const struct snapshot *snapshot, const struct program *program)
{
    json_t *list = json_array();
    for (uint32_t i = 0; list && i < snapshot->values.count; i++) {
        const struct snapshot_value *value = &snapshot->values.items[i];
        char *text =
            value_format(program, &value->variable, snapshot->bytes + value->at, VALUE_LITERAL);
        json_t *entry =
            json_pack("{s:s, s:s, s:s, s:s*}", "name", value->name, "type",
                      value->variable.type->name, "value", text, "parent", value->parent);
        free(text);
        list = json_make_append(list, entry);
    }
    return list;
}

void snapshot_free(struct snapshot *snapshot)
{
    free(snapshot->values.items);
    free(snapshot->ranges.items);
    free(snapshot->bytes);
    arena_free(&snapshot->names);
}
