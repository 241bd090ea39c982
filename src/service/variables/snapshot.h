/* The values of some variables, which one request reads from the program between two rounds. */
#ifndef PLCVM_VARIABLES_SNAPSHOT_H
#define PLCVM_VARIABLES_SNAPSHOT_H

#include <jansson.h>

#include "core/runtime/request.h"
#include "model/symbols/symbols.h"

enum {
    SNAPSHOT_MAX_VALUES = REQUEST_MAX_RANGES
};

struct snapshot_value {
    const char *name;
    const char *parent; /* the aggregate that was asked for, or NULL */
    struct variable variable;
    uint32_t at; /* the value's offset in the snapshot's bytes */
};

/* All zero is empty. */
struct snapshot {
    VECTOR(struct snapshot_value) values;
    VECTOR(struct request_range) ranges;
    uint32_t size;
    uint8_t *bytes;
    struct arena names;
};

/* The variable must not be an aggregate. Adding fails only when memory has run out. */
bool snapshot_has_room(const struct snapshot *snapshot, const struct variable *variable);
bool snapshot_add(struct snapshot *snapshot, const char *name, const char *parent,
                  const struct variable *variable);

/* Makes `request` the read that fills the snapshot. Fails when memory has run out. */
bool snapshot_prepare(struct snapshot *snapshot, struct request *request);

/* After the read, returns [{name, type, value}, ...], or NULL when memory has run out. */
json_t *snapshot_json(const struct snapshot *snapshot, const struct program *program);

void snapshot_free(struct snapshot *snapshot);

#endif
