#include "dump.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "core/sequences/status.h"
#include "fuzz.h"
#include "model/symbols/value.h"

enum {
    MOST_VALUES = 48
};

struct dump {
    const struct program *program;
    uint8_t *const *memories;
    const uint8_t *variables; /* of a sequence, in place of those */
    uint32_t count;
};

static bool dump_value(void *context, const char *name, const struct variable *variable)
{
    struct dump *dump = context;
    const uint8_t *memory = dump->variables ? dump->variables : dump->memories[variable->resource];
    uint8_t *bytes = fuzz_copy(memory + variable->offset, variable->type->size);
    char *text = value_format(dump->program, variable, bytes, VALUE_LITERAL);
    if (!text || !text_is_printable(text, strlen(text)))
        fuzz_fail("%s has no printable value", name);
    struct error error;
    struct variable found;
    char spelling[SYMBOLS_NAME_MAX];
    (void)value_parse(dump->program, variable, text, bytes, &error);
    if (!dump->variables)
        (void)symbols_find(dump->program, name, &found, spelling, &error);
    free(text);
    free(bytes);
    return ++dump->count < MOST_VALUES;
}

void dump_memories(const struct program *program, uint8_t *const memories[])
{
    symbols_walk(program, 0, dump_value, &(struct dump){.program = program, .memories = memories});
}

void dump_sequences(const struct program *program, const struct sequencer *sequencer)
{
    struct dump dump = {.program = program};
    for (uint32_t i = 0; i < sequencer_slot_count(sequencer); i++) {
        struct sequence_status status;
        if (!sequencer_status(sequencer, i, &status) || !status.variables)
            continue;
        dump.variables = status.variables;
        symbols_walk_inside(program, status.name, &(struct variable){.type = status.variables_type},
                            0, dump_value, &dump);
    }
    for (uint32_t i = 0; i < program->channels.count; i++)
        sequencer_channel_status(sequencer, i);
}
