/* Translates IronPLC's string operations. Its strings have a header with a length. Here the text
 * starts where that header was, and ends with a zero. On the stack, a string is the number of a
 * temporary buffer, as it is in IronPLC. */
#include "model/ironplc/translation.h"

static enum scalar character_of(uint32_t width)
{
    return width == 2 ? SCALAR_U16 : SCALAR_U8;
}

static void trap(struct translation *translation, enum trap trap)
{
    builder_emit(&translation->builder, OP_TRAP, SCALAR_NONE, operand_number(trap));
}

/* Returns the size of a temporary buffer, including the final zero. IronPLC truncates every result
 * to that length. */
static uint32_t buffer_size(const struct translation *translation, uint32_t width)
{
    const uint32_t declared = translation->container->string_buffer_size;
    const uint32_t length =
        declared > IPLC_STRING_HEADER ? (declared - IPLC_STRING_HEADER) / width : 0;
    return ((length < PROGRAM_MAX_STRING ? length : PROGRAM_MAX_STRING) + 1) * width;
}

static uint32_t buffer_stride(const struct translation *translation)
{
    return buffer_size(translation, 2) + 2;
}

void translation_reserve_strings(struct translation *translation)
{
    const uint32_t count = translation->layout->string_buffer_count;
    const uint64_t size = (uint64_t)(count > 0 ? count : 1) * buffer_stride(translation);
    translation->string_buffers =
        builder_frame(&translation->builder, size < UINT32_MAX ? (uint32_t)size : UINT32_MAX);
}

static struct operand buffer(struct translation *translation, struct operand number, uint32_t width)
{
    return operand_part(builder_index(&translation->builder, translation->string_buffers, number, 0,
                                      buffer_stride(translation)),
                        0, buffer_size(translation, width));
}

static struct operand push_buffer(struct translation *translation, uint32_t width)
{
    const struct operand number =
        builder_constant(&translation->builder, SCALAR_I32, translation->next_string_buffer++);
    if (translation->next_string_buffer > translation->string_buffer_count)
        translation->string_buffer_count = translation->next_string_buffer;
    if (translation->container->string_buffer_size == 0)
        trap(translation, TRAP_STRING_BUFFER);
    translation_push_value(translation, (struct iplc_value){number, IPLC_HOLDS_I32, width});
    return buffer(translation, number, width);
}

static struct operand pop_buffer(struct translation *translation, uint32_t width)
{
    struct builder *builder = &translation->builder;
    const struct iplc_value value = translation_pop(translation);
    const struct operand number = translation_read(translation, value, SCALAR_I32);
    if (value.string_width == 0)
        builder_emit(
            builder, OP_CHECK, SCALAR_I32, operand_number(TRAP_STRING_BUFFER), number,
            builder_constant(builder, SCALAR_I32, 0),
            builder_constant(builder, SCALAR_I32, translation->layout->string_buffer_count - 1));
    else if (value.string_width != width)
        trap(translation, TRAP_STRING_ENCODING);
    return buffer(translation, number, width);
}

/* Returns the string at an offset in the data region. On entry, `*width` is the character size that
 * the string must have, or 0 for any. On return, it is the size that the operation uses. A wrong or
 * undeclared string becomes a trap. */
static struct operand string_at(struct translation *translation, uint32_t offset, uint32_t *width)
{
    struct iplc_string string;
    const bool declared = iplc_layout_string(translation->layout, offset, &string);
    if (declared && (*width == 0 || *width == string.width)) {
        *width = string.width;
        return operand_block(SPACE_MEMORY, iplc_data_address(offset),
                             (string.length + 1) * string.width);
    }
    trap(translation, declared ? TRAP_STRING_ENCODING : TRAP_STRING_HEADER);
    *width = *width == 0 ? 1 : *width;
    return builder_frame(&translation->builder, *width);
}

static struct operand import_text(struct translation *translation, struct iplc_bytes text,
                                  uint32_t width)
{
    const uint32_t size = text.size / width * width;
    for (uint32_t at = 0; at < size; at += width)
        if (bytes_load(text.bytes + at, width) == 0)
            translation->refusal =
                "a string constant holds a zero character, which is not supported";
    if (size == 0)
        return operand_part(translation_integer(translation, 0), 0, width);
    return builder_bytes(&translation->builder, text.bytes, size);
}

static void load_constant(struct translation *translation, uint32_t index)
{
    const struct iplc_constant *constant = &translation->container->constants.items[index];
    const uint32_t width = constant->type == IPLC_WSTRING ? 2 : 1;
    if (translation->texts[index].space == SPACE_NONE)
        translation->texts[index] = import_text(translation, constant->value, width);
    builder_emit(&translation->builder, OP_STR_COPY, character_of(width),
                 push_buffer(translation, width), translation->texts[index]);
}

static void translate_array_of_strings(struct translation *translation, const struct iplc_op *op)
{
    struct builder *builder = &translation->builder;
    const struct iplc_array *array = &translation->container->arrays.items[op->operands[1]];
    const struct iplc_string string = iplc_array_string(array);
    const uint32_t stride = iplc_array_stride(array, true);
    if (op->class == IPLC_STR_INIT_ARRAY) {
        translation->layout->slots[op->operands[0]].array = array;
        builder_emit(
            builder, OP_ZERO, SCALAR_NONE,
            translation_whole(translation, op->operands[0], (uint64_t)array->count * stride));
        return;
    }
    const struct operand element =
        translation_element(translation, op, stride, (string.length + 1) * string.width);
    if (op->class == IPLC_STR_LOAD_ARRAY_ELEM)
        builder_emit(builder, OP_STR_COPY, character_of(string.width),
                     push_buffer(translation, string.width), element);
    else
        builder_emit(builder, OP_STR_COPY, character_of(string.width), element,
                     pop_buffer(translation, string.width));
}

/* Translates a string function. Its strings are at `offsets`, and its integers are on the stack in
 * the order of the instruction's operands. */
static void translate_function(struct translation *translation, enum opcode opcode,
                               const uint32_t offsets[2])
{
    struct builder *builder = &translation->builder;
    const char *roles = opcode_info(opcode)->roles;
    struct instruction instruction = {.opcode = (uint8_t)opcode};
    uint32_t width = 0;
    for (size_t i = 1; i <= 2 && roles[i] == 's'; i++)
        instruction.operands[i] = string_at(translation, offsets[i - 1], &width);
    for (size_t i = strlen(roles) - 1; roles[i] == 'i'; i--)
        instruction.operands[i] = translation_pop_as(translation, SCALAR_I32);
    instruction.type = character_of(width);
    if (roles[0] == 'S') {
        instruction.operands[0] = push_buffer(translation, width == 2 ? 2 : 1);
        builder_append(builder, &instruction);
    } else {
        translation_push(translation, builder_evaluate(builder, &instruction));
    }
}

void translate_string(struct translation *translation, const struct iplc_op *op)
{
    static const enum opcode functions[IPLC_CLASS_COUNT] = {
        [IPLC_STR_LOAD_VAR] = OP_STR_COPY, [IPLC_LEN_STR] = OP_STR_LENGTH,
        [IPLC_FIND_STR] = OP_STR_FIND,     [IPLC_REPLACE_STR] = OP_STR_REPLACE,
        [IPLC_INSERT_STR] = OP_STR_INSERT, [IPLC_DELETE_STR] = OP_STR_DELETE,
        [IPLC_LEFT_STR] = OP_STR_LEFT,     [IPLC_RIGHT_STR] = OP_STR_RIGHT,
        [IPLC_MID_STR] = OP_STR_MID,       [IPLC_CONCAT_STR] = OP_STR_CONCAT,
    };
    struct builder *builder = &translation->builder;
    struct iplc_string declared;
    uint32_t width = 0;
    if (op->class == IPLC_LOAD_CONST_STR) {
        load_constant(translation, op->operands[0]);
    } else if (iplc_names_variable(op)) {
        translate_array_of_strings(translation, op);
    } else if (op->class == IPLC_STR_INIT) {
        const struct operand string = string_at(translation, op->operands[0], &width);
        builder_move(builder, operand_field(string, 0, character_of(width)),
                     translation_integer(translation, 0));
    } else if (op->class == IPLC_STR_STORE_VAR) {
        const struct operand string = string_at(translation, op->operands[0], &width);
        builder_emit(builder, OP_STR_COPY, character_of(width), string,
                     pop_buffer(translation, width));
    } else if (op->class == IPLC_LEN_STR &&
               !iplc_layout_string(translation->layout, op->operands[0], &declared)) {
        translation_push(translation, translation_integer(translation, 0));
    } else {
        translate_function(translation, functions[op->class], op->operands);
    }
}

void translate_string_builtin(struct translation *translation, struct iplc_builtin builtin)
{
    struct builder *builder = &translation->builder;
    if (builtin.opcode == OP_STR_FORMAT) {
        const struct operand number = translation_pop_as(translation, builtin.source);
        builder_emit(builder, OP_STR_FORMAT, SCALAR_U8, push_buffer(translation, 1), number);
        return;
    }
    uint32_t offsets[2] = {0};
    for (uint32_t i = builtin.argument_count; i-- > 0;)
        if (!translation_is_constant(translation, translation_pop(translation), &offsets[i]))
            translation->refusal =
                "a string's place is computed at run time, which is not supported";
    if (builtin.opcode == OP_STR_COMPARE) {
        translate_function(translation, OP_STR_COMPARE, offsets);
        return;
    }
    uint32_t width = 1;
    const struct operand text = string_at(translation, offsets[0], &width);
    const struct operand result = builder_register(builder, builtin.type);
    builder_emit(builder, OP_STR_PARSE, SCALAR_U8, result, text);
    translation_push(translation, result);
}
