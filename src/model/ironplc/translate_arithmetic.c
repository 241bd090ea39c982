/* Translates IronPLC's constants, operators and built-in functions. */
#include "model/ironplc/translation.h"

static const enum scalar signed_types[] = {SCALAR_I32, SCALAR_I64, SCALAR_F32, SCALAR_F64};
static const enum scalar unsigned_types[] = {SCALAR_U32, SCALAR_U64};

void translate_constant(struct translation *translation, uint32_t index)
{
    static const enum scalar scalars[] = {[IPLC_I32] = SCALAR_I32,
                                          [IPLC_I64] = SCALAR_I64,
                                          [IPLC_F32] = SCALAR_F32,
                                          [IPLC_F64] = SCALAR_F64};
    const struct iplc_constant *constant = &translation->container->constants.items[index];
    translation_push(translation,
                     builder_constant(&translation->builder, scalars[constant->type],
                                      bytes_load(constant->value.bytes, constant->value.size)));
}

/* Emits an instruction and pushes its result. IronPLC sign-extends every 32-bit result, even an
 * unsigned one. */
static void push_result(struct translation *translation, struct instruction instruction)
{
    struct builder *builder = &translation->builder;
    if (opcode_is_comparison(instruction.opcode)) {
        translation_push_truth(translation, builder_evaluate(builder, &instruction));
    } else if (instruction.type == SCALAR_U32) {
        instruction.operands[0] = builder_register(builder, SCALAR_I32);
        builder_append(builder, &instruction);
        translation_push(translation, instruction.operands[0]);
    } else {
        translation_push(translation, builder_evaluate(builder, &instruction));
    }
}

/* Returns an instruction whose `count` sources are popped from the stack. */
static struct instruction pop_sources(struct translation *translation, enum opcode opcode,
                                      enum scalar type, uint32_t count, enum scalar source)
{
    struct instruction instruction = {.opcode = (uint8_t)opcode, .type = (uint8_t)type};
    for (uint32_t i = count; i > 0; i--)
        instruction.operands[i] = translation_pop_as(translation, source);
    return instruction;
}

static void translate_logic(struct translation *translation, const struct iplc_op *op)
{
    struct builder *builder = &translation->builder;
    if (op->variant == IPLC_BOOL_NOT) {
        const struct operand value = translation_pop_as(translation, SCALAR_I32);
        translation_push_truth(translation, builder_compute(builder, OP_EQ, SCALAR_I32, value,
                                                            translation_integer(translation, 0)));
        return;
    }
    const struct operand right = translation_truth(translation, translation_pop(translation));
    const struct operand left = translation_truth(translation, translation_pop(translation));
    const struct operand result = builder_register(builder, SCALAR_U8);
    builder_emit(builder, OP_AND + op->variant, SCALAR_U32, result, left, right);
    translation_push_truth(translation, result);
}

/* Pushes the left operand of `+ 0`, `- 0` or `* 1`, which are common in IronPLC's index arithmetic.
 * Returns false for any other instruction. */
static bool drop_identity(struct translation *translation, const struct instruction *instruction)
{
    const struct operand *operands = instruction->operands;
    const bool adds = instruction->opcode == OP_ADD || instruction->opcode == OP_SUB;
    if (!scalar_is_integer(instruction->type) || operands[2].space != SPACE_CONSTANT ||
        translation->builder.failure || (!adds && instruction->opcode != OP_MUL) ||
        program_constant(translation->builder.program, operands[2]) != (adds ? 0 : 1))
        return false;
    translation_push(translation, operands[1]);
    return true;
}

void translate_operator(struct translation *translation, const struct iplc_op *op)
{
    static const struct {
        enum opcode opcode;
        bool is_unsigned;
        bool swaps;
    } operators[IPLC_CLASS_COUNT] = {
        [IPLC_ADD] = {OP_ADD},
        [IPLC_SUB] = {OP_SUB},
        [IPLC_MUL] = {OP_MUL},
        [IPLC_NEG] = {OP_NEG},
        [IPLC_DIV_S] = {OP_DIV},
        [IPLC_DIV_U] = {OP_DIV, true},
        [IPLC_MOD_S] = {OP_MOD},
        [IPLC_MOD_U] = {OP_MOD, true},
        [IPLC_EQ] = {OP_EQ},
        [IPLC_NE] = {OP_NE},
        [IPLC_LT_S] = {OP_LT},
        [IPLC_LE_S] = {OP_LE},
        [IPLC_GT_S] = {OP_LT, false, true},
        [IPLC_GE_S] = {OP_LE, false, true},
        [IPLC_LT_U] = {OP_LT, true},
        [IPLC_LE_U] = {OP_LE, true},
        [IPLC_GT_U] = {OP_LT, true, true},
        [IPLC_GE_U] = {OP_LE, true, true},
        [IPLC_BIT_AND] = {OP_AND},
        [IPLC_BIT_OR] = {OP_OR},
        [IPLC_BIT_XOR] = {OP_XOR},
        [IPLC_BIT_NOT] = {OP_XOR},
    };
    if (op->class == IPLC_BOOL_OP) {
        translate_logic(translation, op);
        return;
    }
    if (op->class == IPLC_TRUNC) {
        translation_push(translation, translation_pop_as(translation, SCALAR_I8 + op->variant));
        return;
    }
    if (op->class == IPLC_BIT_NOT)
        translation_push(translation, translation_integer(translation, -1));
    const enum scalar type =
        (operators[op->class].is_unsigned ? unsigned_types : signed_types)[op->variant];
    struct instruction instruction = pop_sources(translation, operators[op->class].opcode, type,
                                                 op->class == IPLC_NEG ? 1 : 2, type);
    if (operators[op->class].swaps) {
        const struct operand left = instruction.operands[1];
        instruction.operands[1] = instruction.operands[2];
        instruction.operands[2] = left;
    }
    if (!drop_identity(translation, &instruction))
        push_result(translation, instruction);
}

static void translate_selection(struct translation *translation, struct iplc_builtin builtin)
{
    struct builder *builder = &translation->builder;
    translation->depth -= builtin.argument_count;
    const struct iplc_value *arguments = &translation->stack[translation->depth];
    const struct operand selector = translation_read(translation, arguments[0], SCALAR_I32);
    struct operand result = translation_read(translation, arguments[1], builtin.type);
    for (uint32_t i = 2; i < builtin.argument_count; i++) {
        const struct operand input = translation_read(translation, arguments[i], builtin.type);
        const struct operand chosen =
            builtin.clamps ? builder_compute(builder, OP_LE, SCALAR_I32,
                                             translation_integer(translation, i - 1), selector)
                           : selector;
        result = builder_compute(builder, OP_SELECT, builtin.type, chosen, result, input);
    }
    translation_push(translation, result);
}

void translate_builtin(struct translation *translation, const struct iplc_op *op)
{
    struct iplc_builtin builtin = {0};
    iplc_builtin(op->operands[0], &builtin);
    if (builtin.opcode >= OP_STR_COPY) {
        translate_string_builtin(translation, builtin);
        return;
    }
    if (builtin.opcode == OP_SELECT) {
        translate_selection(translation, builtin);
        return;
    }
    struct instruction instruction = pop_sources(translation, builtin.opcode, builtin.type,
                                                 builtin.argument_count, builtin.source);
    struct operand *second = &instruction.operands[2];
    if (builtin.opcode == OP_NE)
        *second = translation_integer(translation, 0);
    if (builtin.opcode == OP_SHL || builtin.opcode == OP_SHR) /* IronPLC wraps the count */
        *second = builder_compute(
            &translation->builder, OP_AND, builtin.type, *second,
            translation_integer(translation, 8 * (int64_t)scalar_size(builtin.type) - 1));
    push_result(translation, instruction);
}
