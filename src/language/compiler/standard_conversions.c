/* The conversion functions. Their types come from the name, as standard.c has split it. */
#include <math.h>

#include "language/compiler/standard.h"

/* The argument, as the type that the function's name starts with. */
static struct value source_of(struct compiler *compiler, const struct standard_call *call)
{
    struct type *from = call->from;
    struct value value = standard_argument(compiler, call, 0, from);
    if (!from) /* whoever writes TO_REAL(a / b) gets no warning about the quotient */
        value.syntax = NULL;
    if (!from || !value.type)
        return convert_settle(compiler, value, NULL);
    const struct value converted = convert_implicitly(compiler, value, from, call->name);
    return type_is_integer(from) ? arithmetic_wrap(compiler, converted, from) : converted;
}

static struct value convert(struct compiler *compiler, const struct standard_call *call)
{
    return convert_explicitly(compiler, source_of(compiler, call), call->to);
}

static struct value whole_part(struct compiler *compiler, struct value number)
{
    const struct value real =
        type_is_real(number.type)
            ? number
            : convert_to_real(compiler, number, compiler->elementary[DATA_LREAL]);
    if (real.is_constant)
        return value_real(real.type, trunc(real.real), real.span);
    const struct operand source = value_read(compiler, real);
    return value_computed(
        real.type, builder_compute(compiler->builder, OP_TRUNC, type_scalar(real.type), source),
        real.span);
}

/* Without a type in its name, the result is the integer that is wanted, or else a DINT. It keeps
 * its sign even so, for `count + TRUNC(change)` and `count := MAX(TRUNC(x), 0)`. */
static struct value truncate_real(struct compiler *compiler, const struct standard_call *call)
{
    struct builder *builder = compiler->builder;
    const struct value value = source_of(compiler, call);
    if (!standard_require(compiler, call, value, type_is_number, "a real"))
        return VALUE_ERROR;
    const struct value whole = whole_part(compiler, value);
    if (call->to)
        return convert_explicitly(compiler, whole, call->to);
    struct type *type = call->hint && type_is_integer(call->hint) && !call->hint->is_untyped
                            ? type_base(call->hint)
                            : compiler->elementary[DATA_DINT];
    const bool needs_33_bits = type_scalar(type) == SCALAR_U32;
    struct value result = convert_explicitly(
        compiler, whole,
        compiler->elementary[type->size == 8 || needs_33_bits ? DATA_LINT : DATA_DINT]);
    if (needs_33_bits && !(result.is_constant && value_fits(result, SCALAR_U32)))
        builder_emit(builder, OP_CHECK, SCALAR_I64, operand_number(TRAP_CONVERSION),
                     value_read(compiler, result),
                     builder_constant(builder, SCALAR_I64, (uint64_t)INT32_MIN),
                     builder_constant(builder, SCALAR_I64, UINT32_MAX));
    if (type->size < 8)
        result.type = type;
    return result;
}

static struct type *unsigned_of_size(struct compiler *compiler, enum data_kind smallest,
                                     uint32_t size)
{
    return compiler->elementary[smallest + (unsigned)__builtin_ctz(size)];
}

/* BCD_TO_INT and INT_TO_BCD are the standard's generic forms: their INT is any integer. */
static struct value convert_bcd(struct compiler *compiler, const struct standard_call *call)
{
    const enum opcode opcode = (enum opcode)call->function->detail;
    const bool is_generic =
        !call->to || (opcode == OP_FROM_BCD && !call->from && call->to->kind == DATA_INT);
    struct standard_call untyped = *call;
    untyped.from = is_generic && call->from && call->from->kind == DATA_INT ? NULL : call->from;
    const struct value value = source_of(compiler, &untyped);
    if (!standard_require(compiler, call, value, type_is_integer, "a bit string or an integer"))
        return VALUE_ERROR;
    const bool has_hint = call->hint && type_is_integer(call->hint) && !call->hint->is_untyped;
    struct type *type =
        !is_generic ? call->to
        : has_hint  ? type_base(call->hint)
                    : unsigned_of_size(compiler, opcode == OP_FROM_BCD ? DATA_USINT : DATA_BYTE,
                                       value.type->size);
    const struct value bits =
        arithmetic_wrap(compiler, value, unsigned_of_size(compiler, DATA_BYTE, value.type->size));
    const struct operand result =
        builder_compute(compiler->builder, opcode, SCALAR_U64, value_read(compiler, bits));
    const struct value number =
        value_computed(compiler->elementary[DATA_ULINT], result, call->span);
    if (is_generic && has_hint && type->size < 4) /* a narrow neighbour must not cut it short */
        return convert_integer(
            compiler, arithmetic_wrap(compiler, number, compiler->elementary[DATA_DINT]), type);
    return convert_explicitly(compiler, number, type);
}

static struct value is_valid_bcd(struct compiler *compiler, const struct standard_call *call)
{
    struct builder *builder = compiler->builder;
    const struct value value = source_of(compiler, call);
    if (!standard_require(compiler, call, value, type_is_bits, "a bit string"))
        return VALUE_ERROR;
    const struct operand bits = value_read(compiler, arithmetic_wrap(compiler, value, value.type));
    const struct operand again = builder_compute(
        builder, OP_TO_BCD, SCALAR_U64, builder_compute(builder, OP_FROM_BCD, SCALAR_U64, bits));
    return value_computed(compiler->elementary[DATA_BOOL],
                          builder_compute(builder, OP_EQ, SCALAR_U64, bits, again), call->span);
}

static bool has_byte_order(const struct type *type)
{
    return type_scalar(type) != SCALAR_NONE;
}

/* Program memory is little-endian, so only the big-endian forms have work to do. */
static struct value change_byte_order(struct compiler *compiler, const struct standard_call *call)
{
    const struct value value =
        convert_settle(compiler, standard_argument(compiler, call, 0, call->hint), call->hint);
    if (!standard_require(compiler, call, value, has_byte_order, "a number or the like"))
        return VALUE_ERROR;
    const struct value source = value_temporary(compiler, value.type, call->span);
    const struct value result = value_temporary(compiler, value.type, call->span);
    value_store(compiler, source, value);
    for (uint32_t i = 0, size = value.type->size; i < size; i++)
        builder_move(
            compiler->builder,
            operand_field(result.operand, call->function->detail ? size - 1 - i : i, SCALAR_U8),
            operand_field(source.operand, i, SCALAR_U8));
    return value_computed(value.type, result.operand, call->span);
}

const struct standard_function standard_conversion_functions[] = {
    {"TO", convert, "IN", 0},
    {"TRUNC", truncate_real, "IN", 0},
    {"BCD_TO", convert_bcd, "IN", OP_FROM_BCD},
    {"TO_BCD", convert_bcd, "IN", OP_TO_BCD},
    {"IS_VALID_BCD", is_valid_bcd, "IN", 0},
    {"TO_BIG_ENDIAN", change_byte_order, "IN", true},
    {"FROM_BIG_ENDIAN", change_byte_order, "IN", true},
    {"TO_LITTLE_ENDIAN", change_byte_order, "IN", false},
    {"FROM_LITTLE_ENDIAN", change_byte_order, "IN", false},
    {0},
};
