#include "language/compiler/value.h"

#include <inttypes.h>

#include "base/bytes.h"
#include "language/compiler/facts.h"
#include "language/compiler/sequences.h"

struct value value_integer(struct type *type, enum scalar scalar, uint64_t integer,
                           struct span span)
{
    return (struct value){.type = type,
                          .span = span,
                          .operand = {.scalar = (uint8_t)scalar},
                          .is_constant = true,
                          .integer =
                              bytes_extend(integer, scalar_size(scalar), scalar_is_signed(scalar))};
}

struct value value_real(struct type *type, double real, struct span span)
{
    return (struct value){.type = type,
                          .span = span,
                          .operand = {.scalar = (uint8_t)type_scalar(type)},
                          .is_constant = true,
                          .real = type->kind == DATA_REAL ? (float)real : real,
                          .single = (float)real};
}

struct value value_computed(struct type *type, struct operand operand, struct span span)
{
    return (struct value){.type = type, .span = span, .operand = operand};
}

struct value value_now(struct compiler *compiler, struct type *type, struct span span)
{
    const struct operand now = builder_register(compiler->builder, SCALAR_I64);
    builder_emit(compiler->builder, OP_NOW, SCALAR_I64, now);
    return value_computed(type, now, span);
}

static struct operand shaped(struct operand whole, uint32_t offset, const struct type *type)
{
    const enum scalar scalar = type_scalar(type);
    return scalar == SCALAR_NONE ? operand_part(whole, offset, type->size)
                                 : operand_field(whole, offset, scalar);
}

struct value value_place(struct type *type, struct operand block, struct span span)
{
    return (struct value){
        .type = type, .span = span, .operand = shaped(block, 0, type), .is_place = true};
}

struct value value_part(struct value whole, uint32_t offset, struct type *type)
{
    whole.type = type;
    whole.literal = NULL;
    if (whole.is_pointed_to)
        whole.offset += offset;
    else
        whole.operand = shaped(whole.operand, offset, type);
    return whole;
}

struct value value_temporary(struct compiler *compiler, struct type *type, struct span span)
{
    enum {
        MOST_REUSED = 64
    };
    for (uint32_t i = 0; i < compiler->temporaries.count; i++) {
        struct temporary *temporary = &compiler->temporaries.items[i];
        if (temporary->statement != compiler->statement && temporary->block.size >= type->size) {
            temporary->statement = compiler->statement;
            return value_place(type, temporary->block, span);
        }
    }
    const struct operand block = builder_frame(compiler->builder, type->size);
    if (compiler->builder == &compiler->code && compiler->temporaries.count < MOST_REUSED)
        compiler_push(compiler, &compiler->temporaries,
                      (struct temporary){block, compiler->statement});
    return value_place(type, block, span);
}

struct operand value_block(struct compiler *compiler, struct value place)
{
    if (!place.is_pointed_to)
        return operand_part(place.operand, 0, place.type->size);
    const struct operand reached = builder_deref(compiler->builder, place.operand,
                                                 place.offset + place.type->size, TRAP_POINTER);
    return operand_part(reached, place.offset, place.type->size);
}

struct operand value_address(struct compiler *compiler, struct value place)
{
    struct builder *builder = compiler->builder;
    if (place.is_pointed_to)
        return builder_compute(builder, OP_ADD, SCALAR_U32, place.operand,
                               builder_constant(builder, SCALAR_U32, place.offset));
    return builder_compute(builder, OP_ADDRESS, SCALAR_U32, value_block(compiler, place));
}

static struct operand locate(struct compiler *compiler, struct value value)
{
    return value.is_pointed_to ? shaped(value_block(compiler, value), 0, value.type)
                               : value.operand;
}

static struct operand byte_operation(struct builder *builder, enum opcode opcode, struct operand a,
                                     struct operand b)
{
    const struct operand result = builder_register(builder, SCALAR_U8);
    builder_emit(builder, opcode, SCALAR_U32, result, a, b);
    return result;
}

struct operand value_read(struct compiler *compiler, struct value value)
{
    struct builder *builder = compiler->builder;
    const enum scalar scalar = value.operand.scalar;
    if (value.is_constant)
        return scalar_is_real(scalar) ? builder_real(builder, scalar, value.real)
                                      : builder_constant(builder, scalar, value.integer);
    const struct operand operand = locate(compiler, value);
    if (value.mask.space == SPACE_NONE)
        return operand;
    return byte_operation(builder, OP_NE, byte_operation(builder, OP_AND, operand, value.mask),
                          builder_constant(builder, SCALAR_U8, 0));
}

struct value value_snapshot(struct compiler *compiler, struct value value)
{
    if (!value.type || value.is_constant || value.literal)
        return value;
    if (type_scalar(value.type) == SCALAR_NONE) {
        const struct value copy = value_temporary(compiler, value.type, value.span);
        value_store(compiler, copy, value);
        return value_computed(value.type, copy.operand, value.span);
    }
    struct operand operand = value_read(compiler, value);
    if (operand.space != SPACE_REGISTER)
        operand = builder_compute(compiler->builder, OP_MOVE, operand.scalar, operand);
    struct value copy = value_computed(value.type, operand, value.span);
    copy.syntax = value.syntax;
    copy.keeps_sign = value.keeps_sign;
    copy.below_zero = value.below_zero;
    return copy;
}

struct value value_pin(struct compiler *compiler, struct value place)
{
    if (place.type && place.is_pointed_to && place.operand.space != SPACE_REGISTER)
        place.operand = builder_compute(compiler->builder, OP_MOVE, SCALAR_U32, place.operand);
    return place;
}

static void store_bit(struct compiler *compiler, struct value place, struct value value)
{
    struct builder *builder = compiler->builder;
    const struct operand truth = value_read(compiler, value);
    const struct operand byte = locate(compiler, place);
    const struct operand others = builder_compute(builder, OP_XOR, SCALAR_U32, place.mask,
                                                  builder_constant(builder, SCALAR_U8, UINT8_MAX));
    if (value.is_constant) {
        builder_emit(builder, value.integer ? OP_OR : OP_AND, SCALAR_U32, byte, byte,
                     value.integer ? place.mask : others);
        return;
    }
    /* A union or pointer can put any byte in a BOOL, and that must not reach the other bits. */
    const struct operand bit = builder_compute(builder, OP_SELECT, SCALAR_U8, truth,
                                               builder_constant(builder, SCALAR_U8, 0), place.mask);
    builder_emit(builder, OP_OR, SCALAR_U32, byte, byte_operation(builder, OP_AND, byte, others),
                 bit);
}

void value_store(struct compiler *compiler, struct value place, struct value value)
{
    if (!place.type || !value.type)
        return;
    flow_note_store(compiler, place.type);
    if (place.mask.space != SPACE_NONE) {
        store_bit(compiler, place, value);
        return;
    }
    const struct operand source = value_read(compiler, value);
    const struct operand target = locate(compiler, place);
    if (type_is_string(place.type))
        builder_emit(compiler->builder, OP_STR_COPY, type_character(place.type), target, source);
    else
        builder_move(compiler->builder, target, source);
}

bool value_require_writable(struct compiler *compiler, struct value place)
{
    facts_note_written(compiler, &place);
    if (place.type && (place.read_only || !place.is_place))
        report(compiler, place.span, "this cannot be assigned: %s",
               place.read_only ? place.read_only : "it is not a variable");
    return place.type && place.is_place && !place.read_only;
}

void value_assign(struct compiler *compiler, struct value place, struct value value)
{
    if (value_require_writable(compiler, place))
        value_store(compiler, place, convert_implicitly(compiler, value, place.type, NULL));
}

struct type *value_hint(struct value value, struct type *hint)
{
    return value.type && !value.type->is_untyped ? value.type : hint;
}

bool value_is_negative(struct value constant)
{
    return scalar_is_signed(constant.operand.scalar) && (int64_t)constant.integer < 0;
}

bool value_fits(struct value constant, enum scalar scalar)
{
    const struct value converted = value_integer(NULL, scalar, constant.integer, constant.span);
    return converted.integer == constant.integer &&
           value_is_negative(converted) == value_is_negative(constant);
}

const char *value_integer_text(struct compiler *compiler, struct value constant)
{
    return value_is_negative(constant)
               ? compiler_text(compiler, "%" PRId64, (int64_t)constant.integer)
               : compiler_text(compiler, "%" PRIu64, constant.integer);
}
