/* A sequence's operations on files, and CSV_FIELD. */
#include "language/check/sequences.h"

static bool is_narrow_text(const struct type *type)
{
    return type->kind == DATA_STRING || type->kind == DATA_CHAR;
}

static bool is_narrow_string(const struct type *type)
{
    return type->kind == DATA_STRING;
}

static struct value text_argument(struct checker *checker, const struct standard_call *call,
                                  uint32_t index)
{
    const struct value text = standard_argument(checker, call, index, NULL);
    return standard_require(checker, call, text, is_narrow_text, "a STRING")
               ? convert_to_string(checker, text, false)
               : VALUE_ERROR;
}

/* The string that goes to or comes from the file. Other operations have an empty one. */
static struct value contents_of(struct checker *checker, const struct standard_call *call)
{
    if (call->count == 1)
        return (struct value){.type = type_string(checker, DATA_STRING, 0)};
    if (call->function->detail != SEQUENCE_FILE_READ)
        return text_argument(checker, call, 1);
    const struct value target = expression_check(checker, call->arguments[1], NULL);
    return standard_require(checker, call, target, is_narrow_string, "a STRING variable") &&
                   value_require_writable(checker, target)
               ? value_pin(checker, target)
               : VALUE_ERROR;
}

static struct value answer_of(struct checker *checker, const struct standard_call *call,
                              const struct typed_node *answer)
{
    if (call->function->detail == SEQUENCE_FILE_SIZE)
        return value_computed(checker->types.elementary[DATA_LINT], answer, call->span);
    if (call->function->detail != SEQUENCE_FILE_READ)
        return waits_truth(checker, answer, call->span);
    return value_computed(checker->types.elementary[DATA_DINT],
                          node_compute(checker, OP_MOVE, SCALAR_I32, answer), call->span);
}

static struct value file_operation(struct checker *checker, const struct standard_call *call)
{
    struct suspension suspension = {.operation = (enum sequence_operation)call->function->detail};
    if (!waits_require(checker, call))
        return VALUE_ERROR;
    const bool reads = suspension.operation == SEQUENCE_FILE_READ;
    const struct value name = text_argument(checker, call, 0);
    const struct value contents = contents_of(checker, call);
    if (!name.type || !contents.type)
        return VALUE_ERROR;
    flow_note_file(checker, name, !reads && suspension.operation != SEQUENCE_FILE_SIZE);
    const struct value request = value_temporary(
        checker,
        type_create(checker, DATA_STRUCT, "", SEQUENCE_FILE_NAME_BYTES + contents.type->size, 1),
        call->span);
    const struct value text = value_part(checker, request, SEQUENCE_FILE_NAME_BYTES, contents.type);
    value_store(checker,
                value_part(checker, request, 0,
                           type_string(checker, DATA_STRING, SEQUENCE_FILE_NAME_BYTES - 1)),
                name);
    if (call->count > 1 && !reads)
        value_store(checker, text, contents);
    if (call->count > 2) {
        const struct value offset = standard_integer_argument(checker, call, 2);
        suspension.subject = offset.type ? value_read(checker, offset) : suspension.subject;
    }
    suspension.block = value_block(checker, request);
    const struct typed_node *answer = waits_suspend(checker, suspension);
    if (reads)
        value_store(checker, contents, text);
    return answer_of(checker, call, answer);
}

/* Each character may be a quote to be doubled, and there are two around it and an apostrophe. */
static struct value csv_field(struct checker *checker, const struct standard_call *call)
{
    const struct value text = text_argument(checker, call, 0);
    if (!waits_require(checker, call) || !text.type)
        return VALUE_ERROR;
    const int64_t room = 2 * text.type->high + 3;
    const struct value field = value_temporary(
        checker,
        type_string(checker, DATA_STRING,
                    room < PROGRAM_MAX_STRING ? (uint32_t)room : PROGRAM_MAX_STRING),
        call->span);
    value_store(checker, field, text);
    waits_suspend(checker, (struct suspension){.operation = SEQUENCE_QUOTE,
                                               .block = value_block(checker, field)});
    return value_computed(field.type, field.node, call->span);
}

const struct standard_function standard_file_functions[] = {
    {"FILE_APPEND", file_operation, "NAME TEXT", SEQUENCE_FILE_APPEND},
    {"FILE_WRITE", file_operation, "NAME TEXT", SEQUENCE_FILE_WRITE},
    {"FILE_READ", file_operation, "NAME TEXT ?OFFSET", SEQUENCE_FILE_READ},
    {"FILE_SIZE", file_operation, "NAME", SEQUENCE_FILE_SIZE},
    {"FILE_DELETE", file_operation, "NAME", SEQUENCE_FILE_DELETE},
    {"CSV_FIELD", csv_field, "TEXT", SEQUENCE_QUOTE},
    {0},
};
