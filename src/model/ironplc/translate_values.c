/* The operand stack, and the conversions that IronPLC's untyped slots imply. */
#include "model/ironplc/translation.h"

void translation_push_value(struct translation *translation, struct iplc_value value)
{
    if (translation->flushed > translation->depth)
        translation->flushed = translation->depth;
    translation->stack[translation->depth++] = value;
}

static uint64_t slot_bits(const struct translation *translation, struct operand constant)
{
    return translation->builder.failure ? 0
                                        : program_constant(translation->builder.program, constant);
}

bool translation_is_constant(const struct translation *translation, struct iplc_value value,
                             uint32_t *constant)
{
    if (value.operand.space != SPACE_CONSTANT)
        return false;
    *constant = (uint32_t)slot_bits(translation, value.operand);
    return true;
}

static enum iplc_content content_of(const struct translation *translation, struct operand operand)
{
    if (operand.space == SPACE_CONSTANT && slot_bits(translation, operand) <= 1)
        return slot_bits(translation, operand) == 0 ? IPLC_HOLDS_ZERO : IPLC_HOLDS_TRUTH;
    if (operand.scalar == SCALAR_F32)
        return IPLC_HOLDS_F32;
    return operand.scalar <= SCALAR_I32 ? IPLC_HOLDS_I32 : IPLC_HOLDS_ANY;
}

void translation_push(struct translation *translation, struct operand operand)
{
    translation_push_value(translation,
                           (struct iplc_value){operand, content_of(translation, operand), 0});
}

void translation_push_truth(struct translation *translation, struct operand operand)
{
    translation_push_value(translation, (struct iplc_value){operand, IPLC_HOLDS_TRUTH, 0});
}

struct iplc_value translation_slot_value(struct operand slot, enum iplc_content content)
{
    static const enum scalar scalars[] = {SCALAR_U8, SCALAR_U8, SCALAR_I32, SCALAR_F32, SCALAR_I64};
    return (struct iplc_value){operand_field(slot, 0, scalars[content]), content, 0};
}

void translation_push_slot(struct translation *translation, struct operand slot,
                           enum iplc_content content)
{
    translation_push_value(translation, translation_slot_value(slot, content));
}

struct iplc_value translation_pop(struct translation *translation)
{
    return translation->stack[--translation->depth];
}

struct operand translation_variable(const struct translation *translation, uint32_t variable)
{
    const struct iplc_block *block = translation->in_place;
    if (block && variable - block->first_variable < block->field_count)
        return operand_block(SPACE_SELF, (variable - block->first_variable) * IPLC_SLOT, IPLC_SLOT);
    return operand_block(SPACE_MEMORY, iplc_variable_address(translation->layout, variable),
                         IPLC_SLOT);
}

struct operand translation_integer(struct translation *translation, int64_t value)
{
    return builder_constant(&translation->builder, SCALAR_I64, (uint64_t)value);
}

/* Reads a value's bytes as another scalar, by way of scratch memory. */
static struct operand reinterpret(struct builder *builder, struct operand source,
                                  enum scalar scalar)
{
    const struct operand slot = builder_frame(builder, IPLC_SLOT);
    if (source.scalar == SCALAR_F32 && scalar_size(scalar) == IPLC_SLOT)
        builder_emit(builder, OP_ZERO, SCALAR_NONE, slot);
    builder_move(builder,
                 operand_field(slot, 0, scalar_is_real(source.scalar) ? source.scalar : SCALAR_I64),
                 source);
    return operand_field(slot, 0, scalar);
}

struct operand translation_read(struct translation *translation, struct iplc_value value,
                                enum scalar scalar)
{
    struct builder *builder = &translation->builder;
    const struct operand source = value.operand;
    const bool integers = scalar_is_integer(source.scalar) && scalar_is_integer(scalar);
    if (source.scalar == scalar)
        return source;
    if (source.space == SPACE_CONSTANT)
        return builder_constant(builder, scalar, slot_bits(translation, source));
    if (source.space != SPACE_REGISTER && source.size >= scalar_size(scalar))
        return operand_field(source, 0, scalar);
    if (!integers)
        return reinterpret(builder, source, scalar);
    /* An instruction extends a narrower source by itself. */
    return source.size < scalar_size(scalar) &&
                   (scalar_is_signed(scalar) || !scalar_is_signed(source.scalar))
               ? source
               : builder_compute(builder, OP_MOVE, scalar, source);
}

struct operand translation_truth(struct translation *translation, struct iplc_value value)
{
    if (value.content <= IPLC_HOLDS_TRUTH)
        return translation_read(translation, value, SCALAR_U8);
    return builder_compute(&translation->builder, OP_NE, SCALAR_I32,
                           translation_read(translation, value, SCALAR_I32),
                           translation_integer(translation, 0));
}

bool translation_is_saved(const struct translation *translation, uint32_t position)
{
    const struct operand *operand = &translation->stack[position].operand;
    return position < IPLC_MAX_STACK_AT_JUMP && translation->saved[position].space == SPACE_FRAME &&
           operand->space == SPACE_FRAME && operand->size == IPLC_SLOT &&
           operand->offset == translation->saved[position].offset;
}

void translation_flush(struct translation *translation)
{
    for (uint32_t i = translation->flushed; i < translation->depth; i++) {
        const struct operand operand = translation->stack[i].operand;
        if (operand.space != SPACE_REGISTER && operand.space != SPACE_CONSTANT &&
            !translation_is_saved(translation, i))
            translation->stack[i].operand =
                builder_compute(&translation->builder, OP_MOVE, operand.scalar, operand);
    }
    translation->flushed = translation->depth;
}

/* If the top of the stack is a copy of the stored register, left by a DUP, makes it read the target
 * instead. The store is then the register's only reader, so the engines can fuse it. */
static void redirect_copy(struct translation *translation, struct operand stored,
                          struct operand target)
{
    if (translation->depth == 0 || stored.space != SPACE_REGISTER)
        return;
    struct iplc_value top = translation_pop(translation);
    if (top.operand.space == SPACE_REGISTER && top.operand.reg == stored.reg)
        top.operand = target;
    translation_push_value(translation, top);
}

void translation_store(struct translation *translation, struct operand slot,
                       enum iplc_content *content, struct iplc_value value)
{
    iplc_layout_note(translation->layout, content, value.content);
    struct operand target = translation_slot_value(slot, *content).operand;
    if (*content == IPLC_HOLDS_ANY && value.operand.scalar == SCALAR_F64)
        target = operand_field(slot, 0, SCALAR_F64);
    translation_flush(translation);
    builder_move(&translation->builder, target,
                 translation_read(translation, value, target.scalar));
    redirect_copy(translation, value.operand, target);
}
