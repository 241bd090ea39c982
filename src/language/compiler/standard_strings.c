/* The string functions. A result has room for all that its sources can hold, so only the final
 * assignment cuts it. */
#include <string.h>

#include "language/compiler/standard.h"

static bool is_text(const struct type *type)
{
    return type_is_string(type) || type_is_character(type);
}

/* Evaluates the first `count` arguments as strings of one width. False after an error. */
static bool string_arguments(struct compiler *compiler, const struct standard_call *call,
                             uint32_t count, struct value *strings)
{
    bool sound = true;
    bool wide = false;
    for (uint32_t i = 0; i < count; i++) {
        strings[i] =
            standard_argument(compiler, call, i, wide ? compiler->elementary[DATA_WSTRING] : NULL);
        sound &= standard_require(compiler, call, strings[i], is_text, "a string");
        wide |= sound && type_is_wide(strings[i].type);
    }
    for (uint32_t i = 0; sound && i < count; i++) {
        strings[i] = convert_to_string(compiler, strings[i], wide);
        sound = strings[i].type != NULL;
    }
    return sound;
}

static struct value result_for(struct compiler *compiler, const struct standard_call *call,
                               const struct value *strings, uint32_t count)
{
    int64_t length = 0;
    for (uint32_t i = 0; i < count; i++)
        length += strings[i].type->high;
    struct type *type =
        type_string(compiler, strings[0].type->kind,
                    length < PROGRAM_MAX_STRING ? (uint32_t)length : PROGRAM_MAX_STRING);
    return value_computed(type, value_temporary(compiler, type, call->span).operand, call->span);
}

static struct value concatenate(struct compiler *compiler, const struct standard_call *call)
{
    struct value *strings = compiler_allocate(compiler, call->count, sizeof *strings);
    if (!string_arguments(compiler, call, call->count, strings))
        return VALUE_ERROR;
    const struct value result = result_for(compiler, call, strings, call->count);
    for (uint32_t i = 1; i < call->count; i++) {
        const struct operand start = value_read(compiler, i == 1 ? strings[0] : result);
        builder_emit(compiler->builder, OP_STR_CONCAT, type_character(result.type), result.operand,
                     start, value_read(compiler, strings[i]));
    }
    return result;
}

/* The parameters are the instruction's sources, in order: strings and then integers. */
static struct value string_function(struct compiler *compiler, const struct standard_call *call)
{
    struct instruction instruction = {.opcode = (uint8_t)call->function->detail};
    const char *roles = opcode_info(instruction.opcode)->roles;
    const uint32_t string_count = (uint32_t)strspn(roles + 1, "s");
    struct value values[INSTRUCTION_OPERANDS] = {{0}};
    bool sound = string_arguments(compiler, call, string_count, values);
    for (uint32_t i = string_count; i < call->count; i++) {
        values[i] = standard_integer_argument(compiler, call, i);
        sound &= values[i].type != NULL;
    }
    if (!sound || !values[0].type)
        return VALUE_ERROR;
    instruction.type = type_character(values[0].type);
    for (uint32_t i = 0; i < call->count; i++)
        instruction.operands[i + 1] = value_read(compiler, values[i]);
    if (roles[0] == 'I')
        return value_computed(compiler->elementary[DATA_INT],
                              builder_evaluate(compiler->builder, &instruction), call->span);
    const struct value result = result_for(compiler, call, values, string_count);
    instruction.operands[0] = result.operand;
    builder_append(compiler->builder, &instruction);
    return result;
}

/* That of a literal is a constant. */
static struct value length_of(struct compiler *compiler, const struct standard_call *call)
{
    const struct ast_expression *text = call->arguments[0];
    if (text->kind != EXPRESSION_STRING)
        return string_function(compiler, call);
    const struct value string = standard_argument(compiler, call, 0, NULL);
    for (uint32_t i = 0; string.type && i < text->string.length; i++)
        if (text->string.characters[i] == 0)
            return string_function(compiler, call);
    return string.type ? value_integer(compiler->elementary[DATA_INT], SCALAR_I32,
                                       (uint64_t)string.type->high, call->span)
                       : VALUE_ERROR;
}

const struct standard_function standard_string_functions[] = {
    {"LEN", length_of, "IN/STR", OP_STR_LENGTH},
    {"LEFT", string_function, "IN/STR L/SIZE", OP_STR_LEFT},
    {"RIGHT", string_function, "IN/STR L/SIZE", OP_STR_RIGHT},
    {"MID", string_function, "IN/STR L/LEN P/POS", OP_STR_MID},
    {"INSERT", string_function, "IN1/STR1 IN2/STR2 P/POS", OP_STR_INSERT},
    {"DELETE", string_function, "IN/STR L/LEN P/POS", OP_STR_DELETE},
    {"REPLACE", string_function, "IN1/STR1 IN2/STR2 L P", OP_STR_REPLACE},
    {"FIND", string_function, "IN1/STR1 IN2/STR2", OP_STR_FIND},
    {"CONCAT", concatenate, "IN1+", 0},
    {0},
};
