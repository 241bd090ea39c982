/* Fuzzes the texts inside control requests without a daemon, which is much faster. The first line
 * is read as a variable's path, and as a watch expression in several scopes. The rest is read as a
 * value for that variable. */
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "core/debug/watch_expression.h"
#include "fuzz.h"
#include "model/symbols/value.h"
#include "plant.h"
#include "service/hmi/hmi.h"

static struct program *program;
static uint8_t *memory;

static const uint8_t *read_memory(struct variable_reader *reader, const struct variable *variable)
{
    (void)reader;
    if ((uint64_t)variable->offset + variable->type->size > program->memory_size)
        fuzz_fail("a watch expression reads outside the program's memory");
    return memory + variable->offset;
}

static void check_text(const char *text)
{
    if (!text || !text_is_printable(text, strlen(text)))
        fuzz_fail("a value is not printable text");
}

static void try_watch_expression(uint32_t function, const char *text, uint32_t self)
{
    struct error error = {0};
    struct watch_expression *watch_expression =
        watch_expression_compile(program, function, text, &error);
    if (!watch_expression) {
        fuzz_expect_reason(&error);
        return;
    }
    struct watch_value outcome = {0};
    const struct call_frame frame = {.function = function, .self = self};
    if (!watch_expression_evaluate(watch_expression, frame, &(struct variable_reader){read_memory},
                                   &outcome)) {
        char *shown = watch_value_format(program, &outcome);
        check_text(shown);
        free(shown);
    }
    watch_expression_destroy(watch_expression);
}

/* What is shown of an accepted value must read back as that value. */
static void try_value(const struct variable *variable, const char *text)
{
    uint8_t *bytes = calloc(variable->type->size, 1);
    uint8_t *again = calloc(variable->type->size, 1);
    struct error error = {0};
    if (!bytes || !again)
        fuzz_fail("out of memory");
    if (value_parse(program, variable, text, bytes, &error)) {
        char *shown = value_format(program, variable, bytes, VALUE_LITERAL);
        check_text(shown);
        if (!value_parse(program, variable, shown, again, &error))
            fuzz_fail("%s is shown, but refused: %s", shown, error.message);
        if (memcmp(bytes, again, variable->type->size) != 0)
            fuzz_fail("%s reads back as another value", shown);
        free(shown);
    } else {
        fuzz_expect_reason(&error);
    }
    free(bytes);
    free(again);
}

static void try_variable(const char *path, const char *value)
{
    struct variable variable;
    struct variable again;
    char spelling[SYMBOLS_NAME_MAX];
    struct error error = {0};
    if (!hmi_find_variable(program, path, &variable, spelling, &error)) {
        fuzz_expect_reason(&error);
        return;
    }
    read_memory(NULL, &variable);
    if (!symbols_find(program, spelling, &again, NULL, &error) || again.offset != variable.offset)
        fuzz_fail("the spelling %s does not name the same variable", spelling);
    if (!data_kind_is_aggregate(variable.type->kind))
        try_value(&variable, value);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!program) {
        program = plant_program();
        memory = malloc(program->memory_size);
        if (!memory)
            fuzz_fail("out of memory");
    }
    const uint8_t *line_break = memchr(data, '\n', size);
    const size_t length = line_break ? (size_t)(line_break - data) : size;
    char *first = strndup((const char *)data, length);
    char *rest = line_break ? strndup((const char *)line_break + 1, size - length - 1) : strdup("");
    if (!first || !rest)
        fuzz_fail("out of memory");
    /* A program may leave any bytes in its variables, pointers included. */
    memset(memory, 0, program->memory_size);
    for (size_t i = 0; line_break && i < program->memory_size; i++)
        memory[i] = data[length + i % (size - length)] ^ '\n';

    try_variable(first, rest);
    try_watch_expression(PROGRAM_NONE, first, 0);
    const struct instance *instance = program->instances.items;
    try_watch_expression(instance->body, first, instance->self);
    try_watch_expression((uint32_t)(size % program->functions.count), first, 0);
    free(first);
    free(rest);
    return 0;
}
